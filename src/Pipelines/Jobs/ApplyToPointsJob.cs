using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Files;
using MedReg.Formats.Points;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>Maps fixed points to moving ones, or with the inverse the other way.</summary>
internal sealed record ApplyToPointsJob(string[] Results, string Points, string Output) : IJob<string>
{
    public bool Inverse { get; init; }

    public ChainEnds Ends { get; init; } = new();

    /// <summary>The volume's number, if a series is among the results.</summary>
    public int? Volume { get; init; }

    /// <summary>Whether x and y in a 2-D image are its column and row, in the input and the output alike.</summary>
    public bool InPixels { get; init; }

    public JobPlan<string> Plan(ComputePool pool)
    {
        var writer = new PointWriter(Output);
        var list = PointReader.Read(Points);
        var chain = new ResultChain(Results, Inverse, Ends with { Dimensions = list.Dimensions });
        var mapping = chain.MappingOf(Volume);
        // Meshes and markups have no 2-D form.
        if (mapping.Dimensions == 2 && list.File is not null && Array.TrueForAll(list.Points, point => point.Z == 0))
            list = list with { Dimensions = 2 };
        if (InPixels && mapping is not ({ Target.Depth: 1 } or { Source.Depth: 1 }))
            throw new BadInputException("--pixels needs a result with a 2-D image");
        bool startsInSection = chain.Frames is { HasSection: true, FixedDimensions: 2 };
        if (startsInSection)
            list = list with { Dimensions = mapping.Dimensions };
        else if (chain.Frames.HasSection && list.Dimensions == 2)
            throw new BadInputException(
                $"{Points}: the points are 2-D, but this direction starts in the volume; add or leave out --inverse"
            );
        if (InPixels)
            list = list with { Points = Array.ConvertAll(list.Points, PixelToWorld(mapping.Target).Apply) };
        if (list.Dimensions != mapping.Dimensions)
            throw new BadInputException(
                $"{Points}: the points are {list.Dimensions}-D but the transform is {mapping.Dimensions}-D; "
                    + "if a column is no coordinate, add a header line such as id,x,y"
            );
        List<string> warnings = [.. chain.Warnings()];
        bool staysInLps = list.WasLpsModel && chain.JoinsModelsAsStored;
        if (staysInLps)
        {
            list = list with { Points = Array.ConvertAll(list.Points, Affine.RasToLps.Apply) };
            warnings.Add($"{Points}: release 1.0 matched models as they are stored, so these points stay in LPS");
        }
        if (
            mapping is { Target: { } target }
            && (startsInSection || mapping.Transform.AsAffine() is null)
            && list.Points.Length > 0
        )
        {
            var toVoxel = target.Flattened().VoxelToWorld.Inverse();
            if (!list.Points.Any(point => target.Contains(toVoxel.Apply(startsInSection ? point with { Z = 0 } : point))))
                warnings.Add(
                    $"{Points}: every point lies outside the grid of {chain.Frames.Fixed.Path}; check that they are in its world"
                        + (startsInSection && !InPixels ? ", or add --pixels" : "")
                );
        }
        var mapped = Array.ConvertAll(list.Points, mapping.Apply);
        if (InPixels)
            mapped = Array.ConvertAll(mapped, PixelToWorld(mapping.Source).Inverse().Apply);
        int lost = Array.FindIndex(mapped, point => !point.IsFinite);
        if (lost >= 0)
            throw new BadInputException($"{Points}: point {lost + 1} lies too far outside the images to be mapped");
        // Other formats than tables state their space, and are written from RAS.
        var toRas = staysInLps && !writer.IsTable ? Affine.RasToLps : Affine.Identity;
        var step = Affine.Scaling(mapping.Target?.FinestSpacing ?? 1, 3);
        Affine TangentAt(int i) => toRas * mapping.Transform.TangentAt(list.Points[i], step) * toRas;
        var moved = list with { Points = Array.ConvertAll(mapped, toRas.Apply) };
        return OneFile.Plan(Output, InputFile.Reading(Points, () => writer.ToBytes(moved, TangentAt))) with
        {
            Inputs = [.. chain.Paths, Points],
            Warnings = [.. warnings, .. writer.Caveats(list)],
        };
    }

    private static Affine PixelToWorld(Grid? grid) => grid is { Depth: 1 } ? grid.Flattened().VoxelToWorld : Affine.Identity;
}
