using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Running;

namespace MedReg;

/// <summary>The alignment of two inputs: a transform from the fixed world to the moving world, and whether to trust it.</summary>
public sealed class Registration
{
    private readonly ResultRecord result;
    private readonly Mapping mapping;

    private Registration(ResultRecord result)
    {
        this.result = result;
        mapping = result.ToMapping();
    }

    /// <summary>Reasons not to trust the transform. The verdict is ok when there is none.</summary>
    public IReadOnlyList<string> Doubts => result.Reasons;

    /// <summary>A fixed code for each of the <see cref="Doubts"/>, such as "rival". Empty for a result of release 1.0.</summary>
    public IReadOnlyList<string> DoubtCodes => result.ReasonCodes ?? [];

    /// <summary>Remarks on the transform that do not affect the verdict.</summary>
    public IReadOnlyList<string> Notes => result.Notes ?? [];

    /// <summary>The estimated error in millimetres or pixels, valid if there is no doubt. Null if unknown.</summary>
    public double? EstimatedError => result.EstimatedError;

    /// <summary>Assumptions made about the inputs, and parts of them that were ignored.</summary>
    public IReadOnlyList<string> Warnings => result.Warnings;

    /// <summary>The metric's value at the finest level.</summary>
    public double Score => result.Score.Value;

    /// <summary>The fraction of the smaller input that lies inside the other.</summary>
    public double Overlap => result.Score.Overlap;

    /// <summary>The next best optima, strongest first.</summary>
    public IReadOnlyList<RivalPose> Rivals => Array.ConvertAll(result.Rivals, rival => new RivalPose(rival));

    /// <summary>The point correspondences; null unless the inputs were point sets.</summary>
    public PointPartners? Partners => result.Matches is null ? null : new(result.Matches);

    private Mapping Inverse => field ??= mapping.Inverse();

    /// <summary>Registers two images from any starting pose. One may be a 2-D section of the other, and lies at z = 0.</summary>
    /// <exception cref="BadInputException">An image or an option cannot be used; the message says why.</exception>
    public static Registration Run(
        MedicalImage fixedImage,
        MedicalImage movingImage,
        RegistrationOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        return new(RunJob(options.ToJob(fixedImage, movingImage), options.Threads, options.Progress, cancellation));
    }

    /// <summary>Aligns two point sets without known correspondence.</summary>
    /// <exception cref="BadInputException">A set or an option cannot be used; the message says why.</exception>
    public static Registration Match(
        PointSet fixedPoints,
        PointSet movingPoints,
        PointMatchOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        var sets = RunJob(options.ToJob(fixedPoints, movingPoints), options.Threads, options.Progress, cancellation);
        return new(sets.Single().Result!);
    }

    /// <summary>Reads a result.json, and for a deformable result the field beside it.</summary>
    /// <exception cref="BadInputException">The file is not a result.</exception>
    public static Registration Load(string path) => new(ResultFile.ReadWhole(path));

    /// <summary>The rows of the 4 x 4 matrix in RAS millimetres, or of the 3 x 3 one in 2-D.</summary>
    /// <exception cref="BadInputException">The transform <see cref="IsDeformable"/>, so no matrix represents it.</exception>
    public double[][] FixedToMoving() =>
        IsDeformable
            ? throw new BadInputException(
                $"a deformable transform is no matrix; use {nameof(Apply)}, or {nameof(AffinePart)} for the part that is one"
            )
            : AffinePart();

    /// <summary>The matrix of the affine part. A deformable transform applies it after the field.</summary>
    public double[][] AffinePart() => Matrices.Copy(result.Matrix());

    /// <summary>Whether the transform has a dense field.</summary>
    public bool IsDeformable => result.Deformation is not null;

    /// <summary>The coefficients of x², xy and y² that are added to x and to y. Null unless quadratic.</summary>
    public double[][]? Quadratic() => result.Quadratic is null ? null : Matrices.Copy(result.Quadratic);

    /// <summary>Maps a fixed point to the moving world. In 2-D, z is 0.</summary>
    public (double X, double Y, double Z) Apply(double x, double y, double z = 0)
    {
        var point = mapping.Apply(new(x, y, z));
        return (point.X, point.Y, point.Z);
    }

    /// <summary>Maps a moving point to the fixed world; NaN if no fixed point maps to it. In 2-D, z is 0.</summary>
    public (double X, double Y, double Z) ApplyInverseToPoint(double x, double y, double z = 0)
    {
        var point = Inverse.Apply(new(x, y, z));
        return (point.X, point.Y, point.Z);
    }

    /// <summary>Resamples an image in the moving world onto the fixed grid.</summary>
    /// <param name="image">The moving image, or one aligned with it.</param>
    /// <param name="labels">
    /// Whether its values are labels, which must not be blended. Its file or its values may show that too.
    /// </param>
    public MedicalImage Apply(MedicalImage image, bool labels = false) =>
        Resample(image.Spaced(result.Moving.Spacing), labels, mapping, result.Fixed);

    /// <summary>Resamples an image in the fixed world onto the moving grid.</summary>
    /// <param name="image">The fixed image, or one aligned with it.</param>
    /// <param name="labels">Whether its values are labels.</param>
    public MedicalImage ApplyInverse(MedicalImage image, bool labels = false) =>
        Resample(image.Spaced(result.Fixed.Spacing), labels, Inverse, result.Moving);

    /// <summary>
    /// Writes a result.json, for <see cref="Load"/> and for the medreg program's apply and convert. A deformable result also
    /// writes its field: deformation.nii beside result.json, and NAME.deformation.nii beside any other NAME.
    /// </summary>
    public void Save(string path) =>
        Write(outputs =>
        {
            var saved = result;
            if (result.Deformation is { } field)
            {
                string own = Path.GetFileName(path);
                string Beside(string name) => own == ResultFile.Name ? name : $"{own}.{name}";
                field = field with
                {
                    File = Beside(DeformationFile.Name),
                    Refinement = field.Refinement is { } finer ? finer with { File = Beside(RefinementFile.Name) } : null,
                };
                DeformationFile.Write(outputs, field, path);
                saved = result with { Deformation = field, Files = DeformationFile.PathsOf(field, resultPath: "") };
            }
            outputs.Write(path, stream => ResultFile.Write(stream, saved));
        });

    /// <summary>Writes the transform for another tool.</summary>
    /// <param name="path">The file to write.</param>
    /// <param name="format">
    /// itk, which also serves ANTs, Slicer and plastimatch; elastix, fsl, niftyreg, mrtrix, freesurfer or afni. With an
    /// image's name, itk, fsl, mrtrix and niftyreg write a warp. For any transform: field, as ITK's displacements, jacobian or
    /// log-jacobian. For a section in a volume: only quicknii.
    /// </param>
    /// <exception cref="BadInputException">The format is unknown, or cannot hold this transform.</exception>
    public void Export(string path, string format) =>
        Write(outputs =>
        {
            if (format == QuickNiiFile.Format)
                outputs.Write(path, stream => stream.Write(new QuickNiiFile([result]).ToBytes()));
            else
                new TransformExport(mapping.Transform, TransformFrames.Of(result), format, path).Write(
                    outputs,
                    ComputePool.AllCores,
                    CancellationToken.None
                );
        });

    private static MedicalImage Resample(MedicalImage image, bool labels, Mapping mapping, InputRecord onto)
    {
        labels = labels || image.Loaded.File?.Traits.Kind == ValueKind.Labels || LabelMaps.LooksLikeOne(image.Image);
        var interpolation = labels ? Interpolation.Label : Interpolation.Linear;
        var resampled = mapping.Resample(image.Image, interpolation, fill: null, ComputePool.AllCores, CancellationToken.None);
        return new(new(resampled, onto with { Path = "resampled image", Sha256 = "" }, File: null), ImageChoice.Default);
    }

    internal static T RunJob<T>(IJob<T> job, int threads, IProgress<double>? progress, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(threads, 1);
        using var pool = new ComputePool(threads);
        return new JobRunner(new(pool)) { Progress = now => progress?.Report(now.Fraction) }.Run(job, cancellation);
    }

    private void Write(Action<OutputSet> write)
    {
        using var outputs = new OutputSet([result.Fixed.Path, result.Moving.Path]);
        write(outputs);
        outputs.Commit();
    }
}
