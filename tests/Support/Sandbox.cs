using System.Text.Json.Nodes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Images;

namespace MedReg.Tests.Support;

/// <summary>A test class with a folder of its own, in which it runs programs. Both are cleared away afterwards.</summary>
public abstract class Sandbox : IDisposable
{
    private readonly List<Child> children = [];

    protected string Folder { get; } = Directory.CreateTempSubdirectory("medreg-test-").FullName;

    public void Dispose()
    {
        CleanUp();
        foreach (var child in children)
            child.Dispose();
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected virtual void CleanUp() { }

    protected string In(string name) => Path.Combine(Folder, name);

    internal Child Start(params string[] words)
    {
        var child = new Child(Folder, words);
        lock (children)
            children.Add(child);
        return child;
    }

    internal Child Medreg(params string[] arguments) => Start([Repository.Program, .. arguments]);

    /// <summary>Runs a script of tests/Peers with Debian's Python, and returns what it prints.</summary>
    protected string Python(string script, params string[] arguments)
    {
        Skip.IfNot(File.Exists("/usr/bin/python3"), "needs Debian's Python");
        var run = Start(["/usr/bin/python3", "-B", Path.Combine(Repository.Root, "tests/Peers", script), .. arguments])
            .Finished();
        Skip.If(run.Errors.Contains("ModuleNotFoundError"), "needs the Python packages that scripts/install-test-tools installs");
        return run.Succeeded().Output;
    }

    internal string Save(string name, Image image)
    {
        using var file = File.Create(In(name));
        NiftiWriter.Write(file, ImageSeries.Of(image), zipped: name.EndsWith(".gz", StringComparison.Ordinal));
        return name;
    }

    internal Image Load(string name) => ImageReader.Open(In(name)).Volumes.First();

    /// <summary>Writes fixed.nii and moving.nii, whose true transform is <see cref="Phantoms.FarPose"/>.</summary>
    protected void SavePair()
    {
        Save("fixed.nii", Phantoms.T1);
        Save("moving.nii", HeadPhantom.Misplaced(Phantoms.T2, Phantoms.FarPose));
    }

    protected JsonNode Result(string folder) => JsonNode.Parse(File.ReadAllText(In($"{folder}/result.json")));

    /// <summary>The transform as text, which is equal only if every bit is.</summary>
    protected string Bits(string folder) => Result(folder)["fixedToMoving"].ToJsonString();

    internal Affine Found(string folder) => Matrix(Result(folder)["fixedToMoving"]);

    internal static Affine Matrix(JsonNode rows) =>
        Affine.FromMatrix([.. rows.AsArray().Select(row => row.AsArray().Select(value => (double)value).ToArray())]);
}
