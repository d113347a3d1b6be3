using MedReg.Core.Geometry;
using MedReg.Core.Transforms;
using MedReg.Formats.Files;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Results;

namespace MedReg.Pipelines.Inputs;

/// <summary>A link as the user gives it: [inverse:][CONVENTION:]PATH. Another tool's file may lack one or both grids.</summary>
internal sealed class GivenLink
{
    private const string InversePrefix = "inverse";

    /// <summary>If the affine part moves no corner by this fraction of the diagonal, both images get the same grid.</summary>
    private const double NegligibleMotion = 0.05;

    private static readonly string[] Conventions =
    [
        .. TransformFile.BareFormats,
        .. FieldConvention.All.Select(each => each.Name),
    ];

    private readonly ChainLink? own;
    private readonly ForeignTransform? foreign;

    public GivenLink(string place)
    {
        string? convention = null;
        while (!System.IO.Path.Exists(place) && place.Split(':', 2) is [var prefix, var rest])
        {
            if (prefix == InversePrefix)
                IsInverted = !IsInverted;
            else if (convention is null && Conventions.Contains(prefix))
                convention = prefix;
            else
                break;
            place = rest;
        }
        Path = ResultFile.Locate(place);
        own = OwnAt(place, Path);
        if (own is not null && convention is not null)
            own = own with { Warning = $"{Path}: it is medreg's own, so {convention}: has no effect" };
        foreign = own is null ? TransformFile.Open(Path, convention) : null;
    }

    public string Path { get; }

    public bool IsInverted { get; }

    /// <summary>Whether it records the images that were registered.</summary>
    public bool IsOwn => own is not null;

    /// <summary>The input from which an image travels, if the file states it.</summary>
    public InputRecord? Start => IsInverted ? Fixed : Moving;

    public InputRecord? End => IsInverted ? Moving : Fixed;

    public int? Dimensions => own?.Frames.Dimensions ?? (Fixed ?? Moving)?.Dimensions();

    public string? VoxelTool => foreign?.VoxelTool;

    private InputRecord? Fixed => own?.Frames.Fixed ?? foreign!.Fixed;

    private InputRecord? Moving => own?.Frames.Moving ?? foreign!.Moving;

    /// <summary>Converts another tool's file to the worlds of the images on its two sides, as far as those are known.</summary>
    public ChainLink Between(InputRecord? start, InputRecord? end, int dimensions)
    {
        var link = own ?? (IsInverted ? Converted(start, end, dimensions) : Converted(end, start, dimensions));
        return IsInverted ? link.Inverted() : link;
    }

    private static ChainLink? OwnAt(string place, string path)
    {
        bool Is(string name) => System.IO.Path.GetFileName(path) == name || File.Exists(System.IO.Path.Combine(place, name));
        if (Is(GroupRecord.SeriesName))
            return ChainLink.OfSeries(path);
        if (Is(GroupRecord.TemplateName))
            throw new BadInputException($"{place}: a template has a result for each subject; give one of its numbered folders");
        if (Is(GroupRecord.SectionsName))
            throw new BadInputException($"{place}: each section has its own result; give one of the numbered folders");
        if (path.EndsWith(".json", StringComparison.OrdinalIgnoreCase) || InputFile.Reading(path, () => IsJson(path)))
            return ChainLink.OfResult(path);
        string beside = System.IO.Path.Combine(System.IO.Path.GetDirectoryName(path) ?? "", ResultFile.Name);
        if (System.IO.Path.GetFileName(path) != ResultFolder.TransformName || !File.Exists(beside))
            return null;
        var result = ResultFile.Read(beside);
        var pose = new Pose(TransformFile.Read(path, bareFormat: null, TransformFrames.Of(result)).Map);
        return new([path, beside], _ => pose, TransformFrames.Of(result)) { Result = result };
    }

    private static bool IsJson(string path) =>
        Formats.Text.TextFile.Decode(InputFile.Start(path, 64)).TrimStart().StartsWith('{');

    /// <summary>
    /// A warp's grid, moved by the rigid part of the map, as a substitute for the moving grid that its file lacks.
    /// </summary>
    private static InputRecord Moved(InputRecord frame, Affine map)
    {
        var grid = frame.ToGrid()!;
        var corners = grid.Corners();
        if (
            grid.Dimensions == 2
            || corners.Max(corner => (map.Apply(corner) - corner).Length) < NegligibleMotion * (corners[^1] - corners[0]).Length
        )
            return frame;
        var rigid = Rotations.Nearest(map).Pinned(grid.Centre, map.Apply(grid.Centre));
        return InputRecord.Of(frame.Path, frame.Sha256, frame.Space, grid with { VoxelToWorld = rigid * grid.VoxelToWorld });
    }

    private ChainLink Converted(InputRecord? fixedInput, InputRecord? moving, int dimensions)
    {
        // A picture with the size of a 2-D warp is matched to it pixel by pixel.
        InputRecord? Usable(InputRecord? given) =>
            given is null
            || (given.Dimensions() ?? dimensions) != dimensions
            || (Fixed is not null && PictureWorlds.MatchByPixel(given, Fixed))
                ? null
                : given;
        fixedInput = Usable(fixedInput) ?? Fixed;
        moving = Usable(moving) ?? Moving;
        if (VoxelTool is not null && (fixedInput?.Size is null || moving?.Size is null))
            throw new BadInputException(
                $"{Path}: a transform for {VoxelTool} depends on the grids of both images; give them "
                    + "as --source and --reference, or within a chain convert it first"
            );
        var unknown = new InputRecord(Path, Sha256: "", (fixedInput ?? moving)?.Space ?? InputRecord.Ras);
        var frames = new TransformFrames(fixedInput ?? unknown, moving ?? unknown, dimensions);
        var found = InputFile.Reading(Path, () => foreign!.Between(frames));
        if (moving is null && found.Mean is { } mean)
            frames = frames with { Moving = Moved(Fixed!, mean) };
        var maps = found.Maps;
        return new(foreign!.Files, volume => maps[maps.Length > 1 ? volume : 0], frames)
        {
            Volumes = maps.Length > 1 ? maps.Length : null,
            Warning = found.Warning,
        };
    }
}
