using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Options;
using MedReg.Pipelines.Requests;
using MedReg.Protos;
using MedReg.Tests.Support;
using Api = MedReg.Protos.Jobs.V1;

namespace MedReg.Tests.Pipelines;

/// <summary>Holds every form of an option to its definition.</summary>
public class OptionTests
{
    public static TheoryData<string> Kinds => [.. JobKind.Queued.Select(kind => kind.Name)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_option_crosses_the_protocol_and_is_recorded(string name)
    {
        var kind = JobKind.Queued.Single(each => each.Name == name);
        var plain =
            kind.Job == JobSet.Template || kind.Job == JobSet.Mosaic
                ? kind.For(Sources(2))
                : kind.For(Sources(kind.Inputs.Length));
        foreach (var option in JobOptions.Of(kind).Where(option => option.Name != "initial"))
        {
            var basis = Prerequisites(kind, option).Over(plain);
            var changed = new GivenOptions { [option.Name] = OtherValue(option, basis) }.Over(basis);
            var spec = Api.JobSpec.Parser.ParseJson(changed.ToSpec(JobSpecs.ByPath).ToString());

            var received = spec.ToRequest((input, choice) => new(input.Path, choice));

            Assert.NotEqual(option.Get(basis), option.Get(changed));
            Assert.All(JobOptions.All, each => Assert.Equal(each.Get(changed), each.Get(received)));
            Assert.True(option.Name == "only-transform" || !basis.Command().SequenceEqual(received.Command()), option.Name);
            Assert.Equal(basis.Options == changed.Options, OptionsRecord.Of(basis.Options) == OptionsRecord.Of(changed.Options));
        }
    }

    [Fact]
    public void The_manual_lists_every_option_as_it_is_defined()
    {
        string[] rows =
        [
            .. File.ReadLines(Path.Combine(Repository.Root, "docs/options.md"))
                .Where(line => line.StartsWith("| `--", StringComparison.Ordinal)),
        ];
        string[] expected = [.. JobOptions.All.DistinctBy(option => option.Flag).OrderBy(option => option.Group).Select(RowOf)];
        File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, "options-table.md"), expected);

        Assert.True(
            expected.SequenceEqual(rows),
            $"docs/options.md needs these rows:\n{string.Join('\n', expected.Except(rows))}"
        );
    }

    [Theory]
    [InlineData("register", "radius=4", "--radius has no effect")]
    [InlineData("register", "radius=4 feature=edgeness", "")]
    [InlineData("register", "radius=4 preset=retina", "")]
    [InlineData("register", "metric=nmi", "--metric only refines")]
    [InlineData("register", "metric=nmi feature=intensity", "")]
    [InlineData("register", "metric=nmi preset=maes", "")]
    [InlineData("register", "feature=local-intensity preset=maes", "--feature is replaced")]
    [InlineData("register", "effort=thorough preset=wells as-published=true", "--effort has no effect")]
    [InlineData("register", "max-rotation=5 transform=translation", "--max-rotation has no effect")]
    [InlineData("register", "initial-format=fsl", "--initial-format has no effect")]
    [InlineData("probe", "max-shift=3", "--max-shift is not an option of probe")]
    [InlineData("probe", "preset=maes", "")]
    [InlineData("match", "kappa=1 local=true method=icp", "--kappa has no effect")]
    [InlineData("match", "kappa=1 method=icp", "")]
    [InlineData("match", "metric=nmi", "--metric is not an option of match")]
    [InlineData("mosaic", "seed=2", "")]
    [InlineData("register-2d3d", "metric=kld", "")]
    public void An_option_without_effect_gives_a_warning(string job, string options, string warning)
    {
        var given = new GivenOptions();
        foreach (string[] pair in options.Split(' ').Select(option => option.Split('=')))
            given[pair[0]] = pair[1];

        var warnings = OptionRules.Warnings(
            given.Over(JobKind.Queued.Append(JobKind.Probe).Single(kind => kind.Name == job).Defaults)
        );

        if (warning == "")
            Assert.Empty(warnings);
        else
            Assert.StartsWith(warning, Assert.Single(warnings));
    }

    [Theory]
    [InlineData("smoothness", "0.1", "from 0.2 to 10")]
    [InlineData("radius", "0", "positive")]
    [InlineData("radius", "1,5", "takes a number")]
    [InlineData("max-shift", "NaN", "finite")]
    [InlineData("seed", "1.5", "whole number")]
    [InlineData("fixed-volume", "4294967296", "from 0 to")]
    [InlineData("effort", "huge", "quick, normal, thorough")]
    [InlineData("speed", "3", "unknown option 'speed'")]
    public void A_bad_value_is_refused_with_its_cause(string name, string value, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<BadInputException>(() => new GivenOptions { [name] = value }.Over(JobKind.Register.Defaults)).Message
        );

    [Theory]
    [InlineData("speed")]
    [InlineData("seed")]
    [InlineData("fixed-mask")]
    [InlineData("bvecs")]
    public void Named_options_of_a_message_take_no_path_and_nothing_that_has_a_field(string name)
    {
        var spec = JobKind.Register.For(Sources(2)).ToSpec(JobSpecs.ByPath);
        spec.Options.Named[name] = "3";

        Assert.Contains(
            "unknown option",
            Assert.Throws<BadInputException>(() => spec.ToRequest((input, _) => new(input.Path))).Message
        );
    }

    [Theory]
    [InlineData("spacing", "unknown option")]
    [InlineData("channel", "when the image is loaded")]
    [InlineData("fixed-volume", "when the image is loaded")]
    public void The_library_refuses_a_named_option_that_cannot_act(string name, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<BadInputException>(() =>
                    new GivenOptions().With(new Dictionary<string, string> { [name] = "1" }, JobKind.Register)
                )
                .Message
        );

    /// <summary>The fingerprints of stored series and templates are hashes of these words.</summary>
    [Fact]
    public void Series_and_templates_record_their_options_in_the_released_order()
    {
        var given = new GivenOptions
        {
            ["transform"] = "deformable",
            ["smoothness"] = 2,
            ["channel"] = "red",
            ["max-shift"] = 9,
            ["max-rotation"] = 8,
            ["reference-volume"] = 1,
            ["bvecs"] = "b",
            ["only-transform"] = true,
        };
        const string Shared =
            "0 1 -o result --transform deformable --smoothness 2 --channel red --effort normal --seed 1 "
            + "--max-rotation 8 --max-shift 9";

        Assert.Equal(
            $"medreg realign {Shared} --reference 1 --bvecs b --only-transform",
            string.Join(' ', given.Over(JobKind.Realign.For(Sources(2))).Command())
        );
        Assert.Equal(
            $"medreg template {Shared} --rounds 3",
            string.Join(' ', given.Over(JobKind.Template.For(Sources(2))).Command())
        );
    }

    private static InputSource[] Sources(int count) => [.. Enumerable.Range(0, count).Select(i => new InputSource($"{i}"))];

    private static GivenOptions Prerequisites(JobKind kind, JobOption option) =>
        new()
        {
            ["geometry"] = kind == JobKind.Projection ? "arm" : null,
            ["transform"] = option.Name is "smoothness" or "field-measure" or "field-spacing" ? "deformable" : null,
            ["optimizer"] = option.Name == "as-published" ? "powell" : null,
        };

    private static string OtherValue(JobOption option, JobRequest basis) =>
        option.Choices?.Invoke(basis.Kind.Job).First(choice => !choice.Equals(option.Get(basis)))
        ?? (option.Type == OptionType.Switch ? "true" : $"{Math.Min(5, option.Range?.Greatest ?? 5)}");

    private static string RowOf(JobOption option)
    {
        JobKind[] kinds = [.. JobKind.Queued.Append(JobKind.Probe).Where(option.Serves)];
        string ByKind(Func<JobKind, string> text) =>
            string.Join(
                "; ",
                kinds
                    .GroupBy(text)
                    .Select((same, i) => i == 0 ? same.Key : $"{string.Join(", ", same.Select(kind => kind.Name))}: {same.Key}")
            );
        string values = option switch
        {
            { Choices: { } choices } => ByKind(kind => string.Join(", ", choices(kind.Job).Select(name => $"`{name}`"))),
            { Range: (double.Epsilon, _) } => "above 0",
            { Range: (var least, >= int.MaxValue) } => $"from {least}",
            { Range: var (least, greatest) } => $"{least} to {greatest}",
            _ => "",
        };
        string usage = option.Type == OptionType.Switch ? option.Flag : $"{option.Flag} {option.ValueName.Replace("|", "\\|")}";
        string jobs = option.Jobs == JobSet.Every ? "all" : string.Join(", ", kinds.Select(kind => kind.Name));
        return $"| `{usage}` | {option.Help} | {values} | {ByKind(option.DefaultFor)} | {jobs} |";
    }
}
