using System.Diagnostics;

namespace MedReg.Master.Runs;

/// <summary>A registration from its input files to its result.</summary>
internal sealed class RegistrationRun
{
    private readonly double loadSeconds;

    /// <summary>Reads and checks the inputs.</summary>
    public RegistrationRun(RegisterRequest request, int threads)
    {
        long started = Stopwatch.GetTimestamp();
        request.Options.Validate();
        Request = request;
        var moving = threads > 1 ? Task.Run(() => InputImage.Load(request.Moving, request.MovingChoice, request.MovingMask)) : null;
        Fixed = InputImage.Load(request.Fixed, request.FixedChoice, request.FixedMask);
        Moving = moving?.GetAwaiter().GetResult() ?? InputImage.Load(request.Moving, request.MovingChoice, request.MovingMask);
        if (Dimensions != Moving.Image.Grid.Dimensions)
            throw new BadInputException($"{request.Fixed} is {Dimensions}-D but {request.Moving} is {Moving.Image.Grid.Dimensions}-D");
        var (initial, warning) = request.Initial is null ? (Affine.Identity, null)
            : TransformFile.Read(request.Initial, request.InitialFormat, new(Fixed.Record, Moving.Record, Dimensions));
        Warnings = [.. Fixed.Warnings, .. Moving.Warnings, .. warning is null ? [] : new[] { warning }];
        Registration = new(Fixed.Scan, Moving.Scan, request.Options, new(initial));
        loadSeconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    public RegisterRequest Request { get; }

    public InputImage Fixed { get; }

    public InputImage Moving { get; }

    public ImageRegistration Registration { get; }

    public int Dimensions => Fixed.Image.Grid.Dimensions;

    public string[] Warnings { get; }

    public IEnumerable<string> InputFiles => [.. Fixed.Files, .. Moving.Files, Request.Initial ?? ""];

    public ResultRecord Search(IEvaluator evaluator, SearchState from, Action<SearchState>? progress, CancellationToken cancellation)
    {
        long started = Stopwatch.GetTimestamp();
        var alignment = Registration.Run(evaluator, from, progress, cancellation);
        return ResultRecord.Of(alignment, Dimensions, Registration.Problem, Request.Options, Fixed.Record, Moving.Record) with
        {
            FixedMask = Fixed.Mask,
            MovingMask = Moving.Mask,
            Warnings = Warnings,
            Command = Request.Command(),
            Timings = new(Math.Round(loadSeconds, 3), Math.Round(Stopwatch.GetElapsedTime(started).TotalSeconds, 3)),
        };
    }
}
