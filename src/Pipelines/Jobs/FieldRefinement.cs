using MedReg.Core.Boxes;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Deformable;
using MedReg.Core.Methods.Deformable.Refinement;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Files;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <param name="Record">The finer fields.</param>
/// <param name="Scores">The blocks of the finest.</param>
/// <param name="Folds">The number of nodes at which any of them folds.</param>
internal sealed record RefinedField(RefinementRecord Record, BlockScores Scores, long Folds);

/// <summary>
/// Refines the field of two overviews on the finer levels of their pyramids, one level after another and block by block.
/// </summary>
internal sealed class FieldRefinement(RegistrationInputs inputs, SearchOptions options, JobContext context)
{
    /// <summary>
    /// A pair that is mostly held at its pose is rigid, and a finer field would follow its differences of contrast.
    /// </summary>
    private const double MostHeld = 0.5;

    /// <summary>The chunks that are blended before they are written.</summary>
    private const int ChunksAtOnce = 16;

    private long folds;

    /// <summary>Null if no level is finer than the field. Without a results folder, the blocks lie in a temporary one.</summary>
    public RefinedField? Run(FoundField coarse, string? folder, Action<double> progress)
    {
        var levels = LevelsFinerThan(coarse).ToArray();
        if (levels.Length == 0 || coarse.Fit.Held > MostHeld)
            return null;
        folder = context.HasPlaceForWork ? folder : null;
        string place = folder ?? Directory.CreateTempSubdirectory("medreg-blocks-").FullName;
        try
        {
            string fingerprint = Fingerprints.Of($"{inputs.Fingerprint} {OptionsRecord.Of(options)}");
            using var work = context.OpenWork(
                place,
                Array.FindAll(inputs.Files, path => path != ""),
                fingerprint,
                parts: "blocks"
            );
            return Refine(coarse, levels, work, new(levels.Sum(level => (double)level.Fixed.Grid.LongCount), progress));
        }
        finally
        {
            if (folder is null)
                Disk.Delete(place);
        }
    }

    private static BoxSource[] PyramidOf(InputImage image) =>
        image.Source.Levels is [_, ..] levels ? levels : [BoxSource.Of(image.Image with { Grid = image.Image.Grid.Flattened() })];

    /// <summary>
    /// From the coarsest. Each fixed level is paired with the moving one of the nearest spacing, as long as that has its detail.
    /// </summary>
    private IEnumerable<(BoxSource Fixed, BoxSource Moving)> LevelsFinerThan(FoundField coarse)
    {
        double scale = PortableMath.Pow(Math.Abs(coarse.Pose.Determinant), 1.0 / inputs.Dimensions);
        static double SpacingOf(BoxSource level) => PortableMath.Pow(level.Grid.VoxelVolume, 1.0 / level.Grid.Dimensions);
        var moving = PyramidOf(inputs.Moving);
        double fitted = PortableMath.Pow(coarse.Field.Grid.VoxelVolume, 1.0 / inputs.Dimensions) / 2;
        const double Rounding = 1e-6;
        return PyramidOf(inputs.Fixed)
            .Reverse()
            .Where(level =>
                Math.Sqrt(2) * SpacingOf(level) < fitted && Math.Sqrt(2) * scale * SpacingOf(level) > SpacingOf(moving[0])
            )
            .Where(level => 2 * level.Grid.FinestSpacing >= (1 - Rounding) * (options.FieldSpacing ?? 0))
            .Select(level =>
                (level, moving.MinBy(other => Math.Abs(PortableMath.Log(SpacingOf(other) / SpacingOf(level) / scale)))!)
            );
    }

    private RefinedField Refine(
        FoundField coarse,
        (BoxSource Fixed, BoxSource Moving)[] levels,
        WorkFolder work,
        VoxelProgress progress
    )
    {
        var tissue = new TissueMap(inputs.Fixed.Scan, inputs.Moving.Scan, coarse.Transform);
        var elasticity = (Elasticity.OfBlocks with { CrossModal = coarse.Fit.CrossModal }).In(
            inputs.Dimensions,
            options.Smoothness ?? 1
        );
        var file = new RefinementFile(work.In(""));
        ITransform[] maps = [coarse.Field, new Pose(coarse.Pose)];
        BlockScores? scores = null;
        foreach (var (number, (fixedLevel, movingLevel)) in levels.Index())
        {
            var fitter = new BlockFitter(
                WindowedLevel.Of(fixedLevel, inputs.Fixed.Window),
                WindowedLevel.Of(movingLevel, inputs.Moving.Window),
                new TransformChain(maps),
                tissue,
                elasticity
            );
            var store = new BlockStore(work, number, fitter.Layout);
            scores = Fit(fitter, store, share => progress.Advance((long)(share * fixedLevel.Grid.LongCount)));
            maps = [file.Append(fitter.Layout.Nodes, fitter.Layout.Side, Chunks(fitter.Layout, store)), .. maps];
        }
        return new(file.ToRecord(), scores!, folds);
    }

    private BlockScores Fit(BlockFitter fitter, BlockStore store, Action<double> advance)
    {
        var cores = Array.FindAll(fitter.Layout.Cores, fitter.HasTissue);
        void FitOne(int i)
        {
            if (store.ScoreOf(cores[i]) is null)
                store.Add(cores[i], fitter.Fit(cores[i], context.Local.Kernel, context.Cancellation));
            advance(1.0 / cores.Length);
        }
        MemoryBudget.For(context.Pool, cores.Length, BlockFitter.Bytes, FitOne, context.Cancellation);
        return new(fitter.Layout, Array.ConvertAll(cores, core => store.ScoreOf(core)!));
    }

    private IEnumerable<byte[]?> Chunks(BlockLayout layout, BlockStore store) =>
        ChunkedField
            .ChunksOf(layout.Nodes, layout.Side)
            .Chunk(ChunksAtOnce)
            .SelectMany(batch =>
            {
                var packed = new byte[]?[batch.Length];
                void Blend(int i)
                {
                    if (layout.Blend(batch[i], store.FieldOf) is not { } chunk)
                        return;
                    Interlocked.Add(
                        ref folds,
                        new FoldRepair(ChunkedField.Decode(chunk, batch[i].On(layout.Nodes))).CountFolds()
                    );
                    packed[i] = RefinementFile.Pack(chunk);
                }
                MemoryBudget.For(context.Pool, batch.Length, BoxSource.WorkBytes, Blend, context.Cancellation);
                return packed;
            });
}
