using System.Diagnostics;
using MedReg.Core.Geometry;
using MedReg.Core.Metrics;
using MedReg.Core.Results;
using MedReg.Core.Search;
using MedReg.Formats;
using MedReg.Formats.Files;
using MedReg.Formats.Text;
using MedReg.Formats.Transforms;

namespace MedReg.Master.Runs;

/// <summary>A registration from its input files to its result.</summary>
internal sealed class RegistrationRun
{
    private readonly double loadSeconds;
    private readonly InputRecord? priorRecord;

    /// <summary>Reads and checks the inputs.</summary>
    public RegistrationRun(RegisterRequest request, int threads)
    {
        long started = Stopwatch.GetTimestamp();
        request.Options.Validate();
        Request = request;
        if (request.Prior is { } priorPath)
        {
            if (!MetricCatalog.NeedsPrior(request.Options.Metric))
                throw new BadInputException("--prior needs --metric kld or ml");
            (Prior, priorRecord) = (MethodFiles.ReadPrior(priorPath), new(priorPath, InputFile.Sha256([priorPath]), ""));
        }
        bool retina = request.Options.Preset == Core.Retina.RetinaSchedule.Preset;
        InputImage LoadMoving() =>
            InputImage.Load(request.Moving, request.MovingChoice, request.MovingMask, Prior?.MovingWindow, retina);
        var moving = threads > 1 ? Task.Run(LoadMoving) : null;
        Fixed = InputImage.Load(request.Fixed, request.FixedChoice, request.FixedMask, Prior?.FixedWindow, retina);
        Moving = moving?.GetAwaiter().GetResult() ?? LoadMoving();
        if (Dimensions != Moving.Image.Grid.Dimensions)
            throw new BadInputException(
                $"{request.Fixed} is {Dimensions}-D but {request.Moving} is {Moving.Image.Grid.Dimensions}-D"
            );
        var (initial, warning) = request.Initial is null
            ? (request.InitialPose ?? Affine.Identity, null)
            : TransformFile.Read(request.Initial, request.InitialFormat, new(Fixed.Record, Moving.Record, Dimensions));
        if (Dimensions == 2 && initial is not { X.Z: 0, Y.Z: 0, Z: { X: 0, Y: 0 }, Shift.Z: 0 })
            throw new BadInputException(
                $"{request.Initial ?? "the initial pose"}: it is a 3-D transform, but the images are 2-D"
            );
        Warnings = [.. Fixed.Warnings, .. Moving.Warnings, .. warning is null ? [] : new[] { warning }];
        Registration = PlannedSearch.ForImages(Fixed.Searched, Moving.Searched, request.Options, new(initial), Prior);
        loadSeconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    public RegisterRequest Request { get; }

    public InputImage Fixed { get; }

    public InputImage Moving { get; }

    public JointPrior? Prior { get; }

    public PlannedSearch Registration { get; }

    public int Dimensions => Fixed.Image.Grid.Dimensions;

    public string[] Warnings { get; }

    public IEnumerable<string> InputFiles => [.. Fixed.Files, .. Moving.Files, Request.Initial ?? "", Request.Prior ?? ""];

    /// <summary>Whether it gains from more than one worker.</summary>
    public bool IsLarge => Effort.All[Request.Options.Effort].Population > 1;

    /// <summary>Tells this job's inputs from any other's.</summary>
    public string Fingerprint =>
        string.Join(
            ' ',
            Fixed.Record.Sha256,
            Moving.Record.Sha256,
            Fixed.Mask?.Sha256,
            Moving.Mask?.Sha256,
            priorRecord?.Sha256,
            Request.FixedChoice.Channel,
            Request.FixedChoice.Volume,
            Request.FixedChoice.Series,
            Request.MovingChoice.Volume,
            Request.MovingChoice.Series,
            Numbers.Join(Registration.Problem.Limits.Initial.Affine.ToRows())
        );

    public double FractionDone(SearchState state) => (double)state.History.Count / Registration.Schedule.Rounds.Length;

    public ResultRecord Search(
        Farm farm,
        bool spread,
        SearchState from,
        Action<SearchState>? progress,
        CancellationToken cancellation
    )
    {
        using var evaluator = farm.Open(Registration.Problem, spread);
        long started = Stopwatch.GetTimestamp();
        var alignment = Registration.Run(evaluator, from, progress, cancellation);
        InputRecord? Shown(InputRecord? input) => input is null ? null : input with { Path = Request.Shown(input.Path) };
        return ResultRecord.Of(
            alignment,
            Dimensions,
            Registration.Problem,
            Request.Options,
            Shown(Fixed.Record)!,
            Shown(Moving.Record)!
        ) with
        {
            Prior = Shown(priorRecord),
            FixedMask = Shown(Fixed.Mask),
            MovingMask = Shown(Moving.Mask),
            Warnings = Array.ConvertAll(Warnings, Request.Shown),
            Command = Request.Command(),
            Timings = new(Math.Round(loadSeconds, 3), Math.Round(Stopwatch.GetElapsedTime(started).TotalSeconds, 3)),
        };
    }
}
