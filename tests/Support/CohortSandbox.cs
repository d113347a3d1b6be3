using System.Text.RegularExpressions;
using MedReg.Core.Imaging;

namespace MedReg.Tests.Support;

/// <summary>A sandbox with small scans, for cohorts and for comparing whole folders.</summary>
public abstract class CohortSandbox : ServiceSandbox
{
    internal static readonly Image SmallT1 = HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(7, 7));
    internal static readonly Image SmallT2 = HeadPhantom.Misplaced(
        HeadPhantom.Scan(Modality.T2, HeadPhantom.Box(7, 7)),
        Phantoms.FarPose
    );

    protected CohortSandbox()
    {
        Directory.CreateDirectory(In("data"));
        Save("data/t1.nii", SmallT1);
        Save("data/t2.nii", SmallT2);
    }

    protected void Manifest(params string[] rows) =>
        File.WriteAllLines(In("data/rows.csv"), rows.Prepend("name,fixed,moving,options"));

    /// <summary>Hidden ones too.</summary>
    protected string[] FilesIn(string folder) =>
        [
            .. Directory
                .GetFiles(In(folder), "*", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(In(folder), path))
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>Every file's bytes, but for the times that results and reports state.</summary>
    protected void AssertSameFiles(string expected, string actual)
    {
        string Timeless(string path) =>
            Regex.Replace(
                File.ReadAllText(In(path), System.Text.Encoding.Latin1),
                @"Seconds"": [\d.E-]+|evaluations in [\d.]+ s",
                ""
            );
        Assert.Equal(FilesIn(expected), FilesIn(actual));
        Assert.All(FilesIn(expected), name => Assert.Equal(Timeless($"{expected}/{name}"), Timeless($"{actual}/{name}")));
    }

    internal Child Batch(string folder, params string[] more) => Medreg(["batch", "data/rows.csv", "-o", folder, .. more]);
}
