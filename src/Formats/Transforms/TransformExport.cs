using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Files;
using MedReg.Formats.Images;

namespace MedReg.Formats.Transforms;

/// <summary>Exports a transform as another tool's matrix file, or as a warp or Jacobian image on the fixed grid.</summary>
internal sealed class TransformExport
{
    private const string Field = "field",
        Jacobian = "jacobian",
        LogJacobian = "log-jacobian";

    public static readonly string[] Formats = [.. TransformFile.Formats.Names, Field, Jacobian, LogJacobian, QuickNiiFile.Format];

    private readonly ITransform transform;
    private readonly TransformFrames frames;
    private readonly string format;
    private readonly string path;
    private readonly byte[]? matrixFile;

    /// <summary>Null unless a warp is written.</summary>
    private readonly FieldConvention? convention;

    /// <summary>Throws if the format or the file extension cannot represent the transform.</summary>
    public TransformExport(ITransform transform, TransformFrames frames, string format, string path)
    {
        if (!Formats.Contains(format))
            throw new BadInputException($"unknown format '{format}'; choose from {string.Join(", ", Formats)}");
        if (frames.HasSection)
            throw new BadInputException(
                $"the format {format} joins two images of the same dimensions, and this result places a section in a volume; "
                    + $"convert it to {QuickNiiFile.Format}, or use 'medreg apply'"
            );
        this.transform = transform;
        this.frames = frames;
        this.format = format;
        this.path = path;
        bool isComposite = format == FieldConvention.Itk.Name && ItkHdf5File.IsNamed(path) && transform.AsAffine() is null;
        if (format is not (Field or Jacobian or LogJacobian) && !isComposite && !ImageWriter.IsImage(path))
        {
            matrixFile = TransformFile.Export(transform, frames, format, path);
            Caveats = [.. frames.Caveats(TransformFile.Formats[format].Tool)];
            return;
        }
        if (!isComposite && ImageWriter.IsPicture(path))
            throw new BadInputException($"{path}: a warp or a Jacobian needs a NIfTI, NRRD or MetaImage file");
        convention = format is Jacobian or LogJacobian ? null : ConventionFor(format, path);
        var grid = frames.FixedGrid;
        if (!grid.FitsInMemory)
            throw new BadInputException(
                $"a warp or a Jacobian is limited to {Grid.MaxVoxels} voxels; give a coarser grid with --reference"
            );
        string[] ofOutput = !isComposite && ImageWriter.Caveat(path, grid) is { } caveat ? [$"{path}: {caveat}"] : [];
        Caveats = [.. convention is null ? [] : frames.Caveats(convention.Tool), .. ofOutput];
    }

    /// <summary>Warnings about how other tools will read the files.</summary>
    public string[] Caveats { get; }

    public void Write(IOutputs outputs, ComputePool pool, CancellationToken cancellation)
    {
        if (matrixFile is not null)
        {
            outputs.Write(path, stream => stream.Write(matrixFile));
            return;
        }
        var series = convention is null
            ? JacobianImage(pool, cancellation)
            : FieldImage.Of(transform, frames, convention, pool, cancellation);
        if (!ItkHdf5File.IsNamed(path))
        {
            ImageWriter.Write(outputs, path, series, pool);
            return;
        }
        var composite = new ItkPart($"{ItkChain.Composite}_double_{series.Count}_{series.Count}", [], []);
        outputs.Write(path, stream => stream.Write(ItkHdf5File.Write(composite, ItkChain.PartOf(series))));
    }

    private static FieldConvention ConventionFor(string format, string path)
    {
        if (format is Field or "plastimatch" || format == FieldConvention.Itk.Name)
            return FieldConvention.Itk;
        var convention = Array.Find(FieldConvention.Written, each => each.Name == format)
            ?? throw new BadInputException(
                $"{path}: the format {format} is a matrix and no image; warps are written for "
                    + string.Join(", ", FieldConvention.Written.Select(each => each.Name))
            );
        return ImageWriter.EndingOf(path) is ".nii" or ".nii.gz"
            ? convention
            : throw new BadInputException($"{path}: a warp for {format} needs a NIfTI file");
    }

    private ImageSeries JacobianImage(ComputePool pool, CancellationToken cancellation)
    {
        var map = JacobianMap.Of(transform, frames.Fixed.ToGrid()!, pool, cancellation);
        if (format == LogJacobian)
        {
            foreach (ref float ratio in ((Voxels<float>)map.Voxels).Values.AsSpan())
                ratio = ratio > 0 ? (float)PortableMath.Log(ratio) : float.NaN;
        }
        return ImageSeries.Of(map).In(frames.Fixed, resampled: true);
    }
}
