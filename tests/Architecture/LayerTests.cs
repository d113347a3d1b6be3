using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using MedReg.Formats.Stored;
using MedReg.Tests.Support;
using static ArchUnitNET.Fluent.ArchRuleDefinition;

namespace MedReg.Tests.Architecture;

/// <summary>The layers of docs/architecture.md.</summary>
public class LayerTests
{
    /// <summary>Each folder of Core may use only those before it.</summary>
    private static readonly string[] CoreOrder =
    [
        "Numerics",
        "Geometry",
        "Imaging",
        "Boxes",
        "Transforms",
        "Features",
        "Metrics",
        "Kernels",
        "Evaluation",
        "Optimisation",
        "Verdict",
        "Methods",
    ];

    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["MedReg.Core"] = [],
        ["MedReg.Formats"] = ["Core"],
        ["MedReg.Reports"] = ["Core"],
        ["MedReg.Pipelines"] = ["Core", "Formats", "Reports"],
        ["MedReg.Protos"] = ["Core", "Formats", "Pipelines"],
        ["MedReg.Transport"] = ["Core", "Protos"],
        ["MedReg.Worker"] = ["Core", "Formats", "Pipelines", "Protos", "Transport"],
        ["MedReg.Master"] = ["Core", "Formats", "Reports", "Pipelines", "Protos", "Transport"],
        ["MedReg.Library"] = ["Core", "Formats", "Pipelines"],
    };

    private static readonly Assembly[] Projects = [.. MayUse.Keys.Select(Assembly.Load)];

    private static readonly ArchUnitNET.Domain.Architecture Product = new ArchUnitNET.Loader.ArchLoader()
        .LoadAssemblies(Projects)
        .Build();

    [Fact]
    public void Each_layer_of_the_core_uses_only_those_before_it()
    {
        var folders = Directory.GetDirectories(Path.Combine(Repository.Root, "src/Core")).Select(Path.GetFileName);
        Assert.Equal(CoreOrder.Order(), folders.Order());
        for (int i = 0; i < CoreOrder.Length - 1; i++)
            MustNotUse($@"^MedReg\.Core(\.{CoreOrder[i]})?$", $@"^MedReg\.Core\.({string.Join('|', CoreOrder[(i + 1)..])})\b");
    }

    [Theory]
    [InlineData("", @"\w+")]
    [InlineData(@"\.Images", "Classic|Retina|Points|Projection|Deformable|Groups")]
    [InlineData(@"\.Classic", "Retina|Points|Projection|Deformable|Groups")]
    [InlineData(@"\.Retina", "Classic|Points|Projection|Deformable|Groups")]
    [InlineData(@"\.Points", "Images|Classic|Retina|Projection|Deformable|Groups")]
    [InlineData(@"\.Projection", "Images|Classic|Retina|Points|Deformable|Groups")]
    [InlineData(@"\.Deformable", "Images|Classic|Retina|Points|Projection|Groups")]
    [InlineData(@"\.Groups", "Images|Classic|Retina|Points|Projection")]
    [InlineData(@"\.Sections", "Images|Classic|Retina|Points|Projection|Deformable|Groups")]
    public void Methods_stand_apart_but_for_those_that_build_on_images(string method, string others) =>
        MustNotUse($@"^MedReg\.Core\.Methods{method}$", $@"^MedReg\.Core\.Methods\.({others})\.");

    [Fact]
    public void The_core_has_no_file_socket_console_clock_or_second_thread_pool() =>
        MustNotUse(
            @"^MedReg\.Core",
            @"^System\.(IO\.|Net\.|Console|DateTime|TimeProvider|Random"
                + @"|Diagnostics\.(Stopwatch|Process)|Threading\.Tasks\.Parallel)"
        );

    [Fact]
    public void The_core_names_no_flag() =>
        Assert.All(Directory.GetFiles(Path.Combine(Repository.Root, "src/Core"), "*.cs", SearchOption.AllDirectories), file =>
            Assert.Empty(Regex.Matches(File.ReadAllText(file), "[\" ]--[a-z]{2}"))
        );

    [Fact]
    public void Jobs_have_no_checkpoint_code() =>
        MustNotUse(@"^MedReg\.Pipelines\.(Jobs|Inputs|Results)$", "Checkpoint|SearchState");

    [Fact]
    public void Projects_use_only_their_own_layers_and_open_only_to_their_users()
    {
        static IEnumerable<string> Used(Assembly project) =>
            project.GetReferencedAssemblies().Select(name => name.Name).Where(MayUse.ContainsKey);
        foreach (var project in Projects)
        {
            string name = project.GetName().Name;
            Assert.Empty(Used(project).Except(MayUse[name].Select(other => "MedReg." + other)));
            var friends = project.GetCustomAttributes<InternalsVisibleToAttribute>().Select(friend => friend.AssemblyName);
            Assert.All(friends.Where(MayUse.ContainsKey), friend => Assert.Contains(name, Used(Assembly.Load(friend))));
        }
    }

    [Fact]
    public void Stored_records_hold_no_working_type()
    {
        static bool IsStored(Type type) =>
            type.Namespace == typeof(ResultRecord).Namespace && type.Name.EndsWith("Record", StringComparison.Ordinal);
        static bool IsPlain(Type type) =>
            type.IsArray
                ? IsPlain(type.GetElementType())
                : (Nullable.GetUnderlyingType(type) ?? type).IsPrimitive || type == typeof(string) || IsStored(type);
        var properties = typeof(ResultRecord)
            .Assembly.GetTypes()
            .Where(IsStored)
            .SelectMany(type => type.GetProperties())
            .ToList();
        Assert.Contains(properties, property => property.Name == nameof(ResultRecord.Levels));
        Assert.All(properties, property =>
            Assert.True(IsPlain(property.PropertyType), $"{property.DeclaringType}.{property.Name}")
        );
    }

    [Fact]
    public void A_broken_rule_is_noticed()
    {
        Assert.NotEmpty(Breaches(@"^MedReg\.Core\.Optimisation$", @"^MedReg\.Core\.Evaluation\b"));
        Assert.NotEmpty(Breaches(@"^MedReg\.Pipelines\.Running$", @"^System\.Diagnostics\.Stopwatch"));
    }

    private static void MustNotUse(string namespaces, string typeNames) => Assert.Empty(Breaches(namespaces, typeNames));

    private static string[] Breaches(string namespaces, string typeNames)
    {
        var rule = Types()
            .That()
            .ResideInNamespaceMatching(namespaces)
            .Should()
            .NotDependOnAny(Types(includeReferenced: true).That().HaveFullNameMatching(typeNames));
        return [.. rule.Evaluate(Product).Where(result => !result.Passed).Select(result => result.Description)];
    }
}
