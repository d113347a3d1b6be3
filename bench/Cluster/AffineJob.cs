using MedReg.Bench.Support;

namespace MedReg.Bench.Cluster;

/// <summary>The job that the cluster benchmarks share.</summary>
internal sealed record AffineJob(string Effort, string Fixed, string Moving)
{
    public string[] Command =>
        [
            Workspace.Medreg,
            "register",
            Fixed,
            Moving,
            "-o",
            "out",
            "--transform",
            "affine",
            "--effort",
            Effort,
            "--only-transform",
        ];

    public static AffineJob From(string[] args) =>
        args is [.., var fixedPath, var movingPath]
            ? new(args.Length > 2 ? args[0] : "thorough", Path.GetFullPath(fixedPath), Path.GetFullPath(movingPath))
            : new(
                args.FirstOrDefault("thorough"),
                Workspace.Data("oasis/1000_t1.nii.gz"),
                Workspace.Data("oasis/1001_t1.nii.gz")
            );
}
