using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Results;
using MedReg.Reports;

namespace MedReg.Master.Batches;

/// <summary>Reads a row's results for the cohort's page. Missing or damaged files are skipped.</summary>
internal static class RowFolder
{
    /// <summary>A JPEG quality that preserves thin coloured edges, at about 10 kB a thumbnail.</summary>
    private const int ThumbnailQuality = 70;

    public static RowContent? ContentOf(string folder)
    {
        try
        {
            if (ResultFolder.RecordNames.Select(name => Path.Combine(folder, name)).FirstOrDefault(File.Exists) is not { } record)
                return null;
            bool hasReport = File.Exists(Path.Combine(folder, ResultFolder.ReportName));
            if (Path.GetFileName(record) != ResultFile.Name)
                return new(Fingerprints.Of(File.ReadAllBytes(record)), hasReport, Thumbnail: null, Figures: null);
            var result = ResultFile.Read(record);
            var pose = result.ToPose();
            string stamp =
                $"{result.Fixed.Sha256} {result.Moving.Sha256} {pose} "
                + $"{result.Deformation?.Sha256}{result.Deformation?.Refinement?.Sha256}";
            bool hasThumbnail = File.Exists(Path.Combine(folder, ResultFolder.ThumbnailName));
            return new(stamp, hasReport, hasThumbnail ? ResultFolder.ThumbnailName : null, FiguresOf(result, pose.Affine));
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public static byte[]? ThumbnailOf(string folder)
    {
        string path = Path.Combine(folder, ResultFolder.ThumbnailName);
        return File.Exists(path) ? Jpeg.FromPng(File.ReadAllBytes(path), ThumbnailQuality) : null;
    }

    private static RowFigures FiguresOf(ResultRecord result, Affine pose)
    {
        int dimensions = result.Dimensions();
        var options = result.Options;
        return new(
            $"{dimensions} {result.Fixed.Unit()} {options.Transform} {options.Preset} {options.Feature} {result.Score.Metric}",
            result.Score.Value,
            result.Score.Overlap,
            Decomposition.Of(pose, dimensions).Degrees,
            Math.Pow(Math.Abs(pose.Determinant), 1.0 / dimensions)
        );
    }
}
