using MedReg.Core.Geometry;
using MedReg.Formats.Images;
using MedReg.Formats.Stored;

namespace MedReg.Formats.Dicom;

/// <summary>Opens a DICOM series, given a folder, a multi-frame file or any one of its slices.</summary>
internal static class DicomReader
{
    private const int SearchDepth = 5,
        MostListed = 100;

    public static ImageFile OpenFolder(string folder, ImageChoice choice)
    {
        string[] paths = DicomFolder.FilesIn(folder, SearchDepth, choice);
        var files = DicomFolder.Headers(paths);
        if (files.Count == 0 && Dcm2niix.OtherScannerFiles(paths) is [_, ..] others)
            return Dcm2niix.Open(others);
        if (files.Count == 0 && DicomFolder.AllHeaders(paths).Where(StructureSet.Recognise).ToArray() is [var only])
            return StructureSet.Open(only, choice);
        return Open(Choose(DicomSeries.Of(files), choice));
    }

    /// <summary>Lists every series in an uploaded folder. No external program is run on uploads.</summary>
    public static List<(string Name, Func<ImageFile> Open)> AllIn(string folder) =>
        DicomSeries
            .Of(DicomFolder.Headers(DicomFolder.FilesIn(folder, SearchDepth, ImageChoice.Default)))
            .ConvertAll<(string, Func<ImageFile>)>(series => (series.Name, () => Open(series, mayRunPrograms: false)));

    public static ImageFile OpenFile(string path, ImageChoice choice)
    {
        var file = DicomFile.Read(path)!;
        if (StructureSet.Recognise(file))
            return StructureSet.Open(file, choice);
        if (file.Pixels is null)
            throw new BadInputException(file.Damage ?? "this DICOM file holds no image");
        var own = DicomSeries.Of([file]);
        if (
            choice.SelfContained
            || file.Header.Key(DicomTag.NumberOfFrames) > 1
            || own is not [{ Slices: [{ IsPlaced: true }, ..] }]
        )
            return Open(Choose(own, choice), mayRunPrograms: !choice.SelfContained);
        string full = Path.GetFullPath(path);
        var beside = DicomFolder.Headers(
            DicomFolder.FilesIn(Path.GetDirectoryName(full)!, depth: 0, choice).Where(other => other != full)
        );
        var series = DicomSeries.Of(beside.Where(other => DicomSeries.KeyOf(other) == DicomSeries.KeyOf(file)).Prepend(file));
        return Open(series.Find(image => image.Fault is not null || image.Slices.Any(slice => slice.File.Path == path))!);
    }

    private static DicomSeries Choose(List<DicomSeries> all, ImageChoice choice)
    {
        if (all.Count == 0)
            throw new BadInputException("this folder holds no DICOM image");
        var matches = all.FindAll(series => choice.Series is null || series.Name == choice.Series);
        // Fall back on the series number, since stored names may be spelt differently but always begin with it.
        if (matches.Count == 0 && choice.Series!.Split('_') is [var number, ..] words)
        {
            string ending = MrConventions.IsComponent($"_{words[^1]}") ? $"_{words[^1]}" : "";
            matches = all.FindAll(series => series.Number == number && series.Name.EndsWith(ending, StringComparison.Ordinal));
        }
        if (matches is [var only])
            return only;
        static string Describe(DicomSeries series)
        {
            try
            {
                var stack = series.Fault is { } fault ? throw new BadInputException(fault) : new SliceStack(series.Slices);
                return $"{series.Name} ({stack.Grid.Width} x {stack.Grid.Height} x {stack.Places.Length})";
            }
            catch (BadInputException)
            {
                return $"{series.Name} (cannot be read)";
            }
        }
        string cause = matches.Count == 0 ? $"there is no series '{choice.Series}'" : $"it holds {all.Count} series";
        string advice = choice.FlagPrefix is null
            ? "put one in a folder of its own"
            : $"choose by number or name with {choice.FlagPrefix}series";
        throw new BadInputException($"{cause}; {advice}: {string.Join(", ", all.Take(MostListed).Select(Describe))}");
    }

    private static ReadingRecord[] ReadingsOf(SliceStack stack)
    {
        var grid = stack.Grid;
        if (!grid.VoxelToWorld.HasRightAngles || !stack.HasUniformCost)
            return [new(Tools.Itk, null, ToolCaveats.ItkStacks), new(Tools.Mrtrix, null, ToolCaveats.MrtrixStacks)];
        double aspect = grid.Spacing.Y / grid.Spacing.X;
        if (Math.Abs(aspect - 1) < 1e-6)
            return [];
        var firstPixel = new Vec3(0, grid.Height - 1, 0);
        var swapped = grid.VoxelToWorld * Affine.Scaling(aspect, 1 / aspect, 1).Pinned(firstPixel, firstPixel);
        return [ReadingRecord.Of(Tools.Mrtrix, swapped, ToolCaveats.MrtrixSwaps)];
    }

    private static ImageFile Open(DicomSeries series, bool mayRunPrograms = true)
    {
        if (series.Fault is { } fault)
            throw new BadInputException(fault);
        string[] files =
        [
            .. series.Slices.Select(slice => slice.File.Path).Distinct().OrderBy(Path.GetFullPath, StringComparer.Ordinal),
        ];
        var first = series.Slices[0];
        var stack = new SliceStack(series.Slices);
        var reader = new StackReader(stack);
        bool needsDcm2niix = mayRunPrograms && FrameCodecs.IsJpeg(first.File.Syntax) && !reader.DecodesFirstFrame();
        if (
            needsDcm2niix
            && stack.HasUniformCost
            && Dcm2niix.Decoded(files, first.IsPlaced ? first.Plane : null, stack.Grid) is { } decoded
        )
            return decoded;

        List<string> warnings = [.. stack.Warnings];
        var diffusion = reader.Channels == 1 ? Weighting.TableOf(stack, warnings) : null;
        return new("DICOM", stack.Grid, reader.Type, stack.VolumeCount * reader.Channels, reader.Volumes(), files)
        {
            Warnings = warnings,
            Diffusion = diffusion,
            TimeStep = stack.VolumeCount > 1 ? MrConventions.TimeStepOf(first) : 0,
            Channels = reader.Channels,
            Traits = new()
            {
                Kind =
                    reader.IsLabels ? ValueKind.Labels
                    : reader.Channels > 1 ? ValueKind.Colour
                    : ValueKind.Plain,
                Readings = ReadingsOf(stack),
            },
        };
    }
}
