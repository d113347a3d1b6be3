using System.Diagnostics;
using MedReg.Core.Imaging;
using MedReg.Core.Results;
using MedReg.Core.Search;
using MedReg.Core.Transforms;
using MedReg.Formats;
using MedReg.Formats.Files;

namespace MedReg;

/// <summary>The alignment of two images: a transform from the fixed world to the moving world, and whether to trust it.</summary>
public sealed class Registration
{
    private readonly ResultRecord result;
    private readonly Mapping mapping;

    private Registration(ResultRecord result) => (this.result, mapping) = (result, new(result));

    /// <summary>Reasons not to trust the transform. The verdict is ok when there is none.</summary>
    public IReadOnlyList<string> Doubts => result.Reasons;

    /// <summary>Registers two images from any starting pose.</summary>
    /// <exception cref="BadInputException">An image or an option cannot be used; the message says why.</exception>
    public static Registration Run(
        MedicalImage fixedImage,
        MedicalImage movingImage,
        RegistrationOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Threads, 1);
        var search = new SearchOptions
        {
            Transform = options.Transform,
            Feature = options.Feature,
            Effort = options.Effort,
            Seed = options.Seed,
        };
        search.Validate();
        static Scan Prepare(MedicalImage input) =>
            InputFile.Reading(input.Record.Path, () => Scan.From(input.Image, IntensityWindow.Of(input.Image), out _));
        var clock = Stopwatch.StartNew();
        var registration = PlannedSearch.ForImages(Prepare(fixedImage), Prepare(movingImage), search, Pose.Identity);
        var alignment = registration.RunHere(options.Threads, cancellation: cancellation);
        var record = ResultRecord.Of(
            alignment,
            fixedImage.Image.Grid.Dimensions,
            registration.Problem,
            search,
            fixedImage.Record,
            movingImage.Record
        );
        return new(record with { Timings = new(0, clock.Elapsed.TotalSeconds) });
    }

    /// <summary>Reads a result.json.</summary>
    /// <exception cref="BadInputException">The file is not a result.</exception>
    public static Registration Load(string path) => new(ResultFile.Read(path));

    /// <summary>The rows of the 4 x 4 matrix in RAS millimetres, or of the 3 x 3 one in 2-D.</summary>
    public double[][] FixedToMoving() => Array.ConvertAll(result.FixedToMoving, row => (double[])[.. row]);

    /// <summary>Maps a fixed point to the moving world. In 2-D, z is 0.</summary>
    public (double X, double Y, double Z) Apply(double x, double y, double z = 0) =>
        mapping.Apply(new(x, y, z)) is var point ? (point.X, point.Y, point.Z) : default;

    /// <summary>Resamples an image in the moving world onto the fixed grid.</summary>
    /// <param name="image">The moving image, or one aligned with it.</param>
    /// <param name="labels">Whether its values are labels, which must not be blended.</param>
    public MedicalImage Apply(MedicalImage image, bool labels = false) =>
        new(
            mapping.Resample(image.Image, labels ? Interpolation.Label : Interpolation.Linear, null, new()),
            result.Fixed with
            {
                Path = "resampled image",
                Sha256 = "",
            },
            []
        );

    /// <summary>Writes a result.json, for <see cref="Load"/> and for the medreg program's apply and convert.</summary>
    public void Save(string path)
    {
        using var outputs = new OutputSet([result.Fixed.Path, result.Moving.Path]);
        outputs.Write(path, stream => ResultFile.Write(stream, result));
        outputs.Commit();
    }
}
