using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using MedReg.Bench.Support;
using MedReg.Core.Evaluation;
using MedReg.Core.Features;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Methods.Images;
using MedReg.Core.Transforms;

namespace MedReg.Bench;

/// <summary>
/// One whole evaluation, a sample: transform, interpolate, count and take the entropies, on a volume that fits in the cache.
/// </summary>
[MemoryDiagnoser]
public class KernelBenchmark
{
    private const int Samples = 4096;

    private readonly Pose pose = new(Rotations.About(new(1, 2, 3), 0.2) with { Shift = new(3, -2, 1) });
    private IObjective objective = null!;

    [Params("scalar", "vector128", "avx2", "avx512")]
    public string Kernel { get; set; } = "";

    public static void Run(string[] args) =>
        BenchmarkRunner.Run<KernelBenchmark>(
            DefaultConfig
                .Instance.WithArtifactsPath("artifacts/kernel")
                .AddJob(Job.ShortRun.WithToolchain(InProcessNoEmitToolchain.Instance))
        );

    [GlobalSetup]
    public void Prepare()
    {
        static Scan Head(Modality modality) => Trials.ScanOf(HeadPhantom.Scan(modality, HeadPhantom.Box(4, 4)));
        var problem = new ImageProblem(
            Head(Modality.T1),
            Head(Modality.T2),
            [new FeatureLevel(Spacing: 4, TransformModels.Rigid, FeatureCatalog.Intensity, Samples, Bins: 32)],
            PoseLimits.None,
            1
        );
        objective = problem.Prepare(KernelCatalog.All[Kernel]())[0](thread: 0).Objective;
    }

    [Benchmark(OperationsPerInvoke = Samples)]
    public double Evaluate() => objective.Measure(pose).Value;
}
