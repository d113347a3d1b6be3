using System.CommandLine;
using MedReg.Core.Methods.Projection;
using MedReg.Formats;
using MedReg.Master.Batches;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Options;

/// <summary>The options of every kind of job, for the commands that queue one or run many.</summary>
internal sealed class JobFlags
{
    private static readonly string[] ForAll = ["--job", "--priority", "--effort", "--seed", "--max-rotation", "--max-shift"];

    private static readonly string[] OnlyForMatch = ["--method", "--local", "--kappa", "--final-kappa", "--edge-points"];

    private static readonly string[] OnlyForSeries = ["--reference", "--bvecs"];

    private readonly SeriesFlags series;
    private readonly Option<int?> rounds;
    private readonly Option<string?> kind;
    private readonly Option<int?> priority;
    private readonly SearchFlags search;
    private readonly MatchFlags match;
    private readonly Option<string?> geometry;
    private readonly Option[] all;

    public JobFlags(Command command)
    {
        int first = command.Options.Count;
        kind = command.Choice(
            "--job",
            [
                RegisterRequest.Kind,
                MatchRequest.Kind,
                MosaicRequest.Kind,
                ProjectionRequest.Kind,
                RealignRequest.Kind,
                TemplateRequest.Kind,
            ],
            "The command whose work it is, and whose options it takes. Default: register."
        );
        priority = command.Flag<int?>("--priority", "N", "A job with a higher one starts first. Default: 0.");
        search = new(command);
        match = new(command);
        geometry = command.Flag<string?>("--geometry", "FILE", "For register-2d3d: the C-arm's distances and angles, as JSON.");
        series = new(command);
        rounds = GroupFlags.Rounds(command);
        all = [.. command.Options.Skip(first)];
    }

    /// <summary>
    /// The job for these inputs, with each layer of flags laid over those before it. Of a layer for another kind of job, only
    /// the effort, the seed, the limits and the priority count.
    /// </summary>
    public static RowRequest Read(string[] inputs, params Layer[] layers)
    {
        string[] kinds = new string[layers.Length];
        for (int i = 0; i < layers.Length; i++)
            kinds[i] = layers[i].CheckedKind(i > 0 ? kinds[i - 1] : RegisterRequest.Kind);
        string kind = kinds[^1];
        if (inputs.Length != 2 && kind is RegisterRequest.Kind or ProjectionRequest.Kind)
            throw new BadInputException($"{kind} takes two inputs; for another number, give --job and the kind of job");
        if (inputs.Length < 2 && kind is MatchRequest.Kind)
            throw new BadInputException($"{kind} takes at least two inputs");
        var options = kind switch
        {
            MosaicRequest.Kind => MosaicRequest.Defaults,
            ProjectionRequest.Kind => ProjectionPlan.Defaults,
            TemplateRequest.Kind => TemplateRequest.Defaults,
            _ => new(),
        };
        var pair = new RegisterRequest(inputs[0], inputs[^1]) { Options = options };
        foreach (var (i, (flags, parsed, locate)) in layers.Index())
            pair = kinds[i] == kind ? flags.search.Read(parsed, pair, locate) : flags.search.ReadScope(parsed, pair);
        var job = As(kind, pair, inputs, [.. layers.Where((_, i) => kinds[i] == kind)]);
        job.Check();
        return new(
            job,
            layers.Select(layer => layer.Parsed.GetValue(layer.Flags.priority)).LastOrDefault(given => given is not null) ?? 0
        );
    }

    private static JobRequest As(string kind, RegisterRequest pair, string[] inputs, Layer[] layers)
    {
        if (kind is RealignRequest.Kind or TemplateRequest.Kind)
            inputs = ImageListFile.Expand(inputs);
        var sources = Array.ConvertAll(inputs, path => new InputSource(path, new() { Channel = pair.Fixed.Choice.Channel }));
        switch (kind)
        {
            case MatchRequest.Kind:
                var sets = new MatchRequest(sources[0], sources[1..], pair.Options, new());
                return layers.Aggregate(sets, (basis, layer) => layer.Flags.match.Read(layer.Parsed, basis));
            case MosaicRequest.Kind:
                return new MosaicRequest(sources, pair.Options);
            case RealignRequest.Kind:
                var volumes = new RealignRequest(sources, pair.Options) { OnlyTransform = pair.OnlyTransform };
                return layers.Aggregate(volumes, (basis, layer) => layer.Flags.series.Read(layer.Parsed, basis, layer.Locate));
            case TemplateRequest.Kind:
                int? given = layers
                    .Select(layer => layer.Parsed.GetValue(layer.Flags.rounds))
                    .LastOrDefault(count => count is not null);
                return new TemplateRequest(sources, pair.Options) { Rounds = given ?? TemplateRequest.DefaultRounds };
            case ProjectionRequest.Kind:
                var (flags, parsed, locate) = layers.LastOrDefault(layer =>
                    layer.Parsed.GetValue(layer.Flags.geometry) is not null
                ) ?? throw new BadInputException($"{kind} needs --geometry FILE");
                var arm = new InputSource(locate(parsed.GetValue(flags.geometry)!));
                return new ProjectionRequest(sources[0], sources[1], arm, pair.Options) { Initial = pair.Initial };
            default:
                return pair;
        }
    }

    private static bool Takes(string kind, string flag) =>
        ForAll.Contains(flag)
        || kind switch
        {
            MatchRequest.Kind => flag == "--transform" || OnlyForMatch.Contains(flag),
            MosaicRequest.Kind => flag is "--transform" or "--channel",
            ProjectionRequest.Kind => flag is "--geometry" or "--metric" or "--optimizer" or "--initial" or "--as-published",
            RealignRequest.Kind => flag is "--transform" or "--smoothness" or "--channel" or "--only-transform"
                || OnlyForSeries.Contains(flag),
            TemplateRequest.Kind => flag is "--transform" or "--smoothness" or "--channel" or "--rounds",
            _ => flag is not ("--geometry" or "--rounds") && !OnlyForMatch.Contains(flag) && !OnlyForSeries.Contains(flag),
        };

    /// <summary>One command line, or one row's options. <paramref name="Locate"/> resolves its paths.</summary>
    internal sealed record Layer(JobFlags Flags, ParseResult Parsed, Func<string, string> Locate)
    {
        /// <summary>Throws on a flag that its kind of job does not have.</summary>
        public string CheckedKind(string otherwise)
        {
            string kind = Parsed.GetValue(Flags.kind) ?? otherwise;
            var foreign = Array.Find(Flags.all, flag => Parsed.GetResult(flag) is { Implicit: false } && !Takes(kind, flag.Name));
            return foreign is null ? kind : throw new BadInputException($"{foreign.Name} is no option of --job {kind}");
        }
    }
}
