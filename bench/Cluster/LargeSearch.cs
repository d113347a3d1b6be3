using MedReg.Bench.Support;
using MedReg.Core.Methods;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;

namespace MedReg.Bench.Cluster;

/// <summary>The thorough search that the cluster benchmarks share. By default it is affine, between two brains.</summary>
internal sealed record LargeSearch(string Fixed, string Moving, string Transform)
{
    public SearchOptions Options => new() { Transform = TransformModels.All[Transform], Effort = Effort.Thorough };

    public string[] Command =>
        [
            Workspace.Medreg,
            "register",
            Fixed,
            Moving,
            "-o",
            "out",
            "--transform",
            Transform,
            "--effort",
            "thorough",
            "--only-transform",
        ];

    public static LargeSearch From(string[] args) =>
        args is [var fixedPath, var movingPath, ..]
            ? new(Path.GetFullPath(fixedPath), Path.GetFullPath(movingPath), args.ElementAtOrDefault(2) ?? "rigid")
            : new(Workspace.Data("oasis/1000_t1.nii.gz"), Workspace.Data("oasis/1001_t1.nii.gz"), "affine");
}
