using MedReg.Core.Geometry;
using MedReg.Core.Methods;
using MedReg.Core.Metrics;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;
using MedReg.Formats.Stored;
using MedReg.Formats.Text;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Requests;

namespace MedReg.Pipelines.Inputs;

/// <summary>The inputs that a <see cref="RegisterRequest"/> names, read and checked.</summary>
internal sealed class RegistrationInputs
{
    private readonly RegisterRequest request;

    public RegistrationInputs(RegisterRequest request, ComputePool pool)
    {
        this.request = request;
        var options = request.Options;
        request.Check();
        if (request.Prior is { } prior)
        {
            if (!options.Metric.NeedsPrior())
                throw new BadInputException("--prior needs --metric kld or ml");
            Prior = prior.ReadPrior();
            PriorFile = new(prior.Path, prior.Sha256(), Space: "");
        }
        else if (options.Metric.NeedsPrior())
        {
            throw new BadInputException("the metrics kld and ml need --prior FILE; make one with 'medreg learn'");
        }

        bool retina = options.Preset == Preset.Retina;
        long overview = LargeImage.OverviewVoxels(options);
        var sides = new InputImage[2];
        void Load(int side, int thread) =>
            sides[side] =
                side == 0
                    ? InputImage.Load(request.Fixed, request.FixedMask, Prior?.FixedWindow, retina, overview)
                    : InputImage.Load(request.Moving, request.MovingMask, Prior?.MovingWindow, retina, overview);
        pool.For(sides.Length, Load);
        Fixed = sides[0];
        Moving = sides[1];
        if (Fixed.Image.Grid.Dimensions != Moving.Image.Grid.Dimensions)
            SectionAndVolume = Fixed.Image.Grid.Dimensions == 2 ? (Fixed, Moving) : (Moving, Fixed);
        if (options.Transform == TransformModels.Quadratic && Dimensions != 2)
            throw new BadInputException("--transform quadratic and --preset retina need 2-D images");

        List<string> warnings = [.. OptionRules.Warnings(request), .. Fixed.Warnings, .. Moving.Warnings];
        Initial = new(ReadInitial(warnings));
        Warnings = [.. warnings];
    }

    public InputImage Fixed { get; }

    public InputImage Moving { get; }

    public JointPrior? Prior { get; }

    public InputRecord? PriorFile { get; }

    public Pose Initial { get; }

    public string[] Warnings { get; }

    /// <summary>Whether an input is a <see cref="LargeImage"/>.</summary>
    public bool IsLarge => Fixed.Source.Levels.Length + Moving.Source.Levels.Length > 0;

    public bool IsInitialGiven => request.Initial?.Name is not null;

    /// <summary>The 2-D and the 3-D input; null if both have the same dimensions.</summary>
    public (InputImage Section, InputImage Volume)? SectionAndVolume { get; }

    /// <summary>The dimensions of the transform.</summary>
    public int Dimensions => Math.Max(Fixed.Image.Grid.Dimensions, Moving.Image.Grid.Dimensions);

    public string[] Files => [.. Fixed.Files, .. Moving.Files, request.Initial?.Path ?? "", request.Prior?.Path ?? ""];

    /// <summary>Identifies the inputs. Stored checkpoints contain this text, so its format must not change.</summary>
    public string Fingerprint =>
        string.Join(
            ' ',
            Fixed.Record.Sha256,
            Moving.Record.Sha256,
            Fixed.Mask?.Record.Sha256,
            Moving.Mask?.Record.Sha256,
            PriorFile?.Sha256,
            request.Fixed.Choice.Channel,
            request.Fixed.Choice.Volume,
            request.Fixed.Choice.Series,
            request.Moving.Choice.Volume,
            request.Moving.Choice.Series,
            Numbers.Join(Initial.Affine.ToRows())
        )
        + (
            Fixed.Record.Spacing is null && Moving.Record.Spacing is null
                ? ""
                : $" spacings {SpacingOf(Fixed)}; {SpacingOf(Moving)}"
        );

    private static string SpacingOf(InputImage image) => Numbers.Join(image.Record.Spacing ?? []);

    /// <summary>The pose in which the headers place the inputs. A section lies where its header puts it in 3-D.</summary>
    private Affine HeadersPose()
    {
        if (SectionAndVolume is not var (section, _))
            return PictureWorlds.DefaultBetween(Fixed.Record, Moving.Record);
        var grid = section.Image.Grid;
        var placed = SectionModel.Completed(grid.VoxelToWorld * grid.Flattened().VoxelToWorld.Inverse());
        return section == Fixed ? placed : placed.Inverse();
    }

    private Affine ReadInitial(List<string> warnings)
    {
        var given = request.Initial?.Read(() => new(Fixed.Record, Moving.Record, Dimensions));
        if (given?.Warning is { } warning)
            warnings.Add(warning);
        var initial = given?.Map ?? HeadersPose();
        if (Dimensions == 2 && initial is not { X.Z: 0, Y.Z: 0, Z: { X: 0, Y: 0 }, Shift.Z: 0 })
            throw new BadInputException($"{given?.Path ?? "the initial pose"}: it is a 3-D transform, but the images are 2-D");
        return initial;
    }
}
