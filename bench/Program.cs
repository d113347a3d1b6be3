using MedReg;
using MedReg.Bench;
using MedReg.Bench.Cluster;
using MedReg.Bench.Papers;
using MedReg.Bench.Peers;
using MedReg.Bench.Suites;
using MedReg.Bench.Verdict;

(string Name, string Description, Action<string[]> Run)[] benchmarks =
[
    ("compare", "[FIXED MOVING]: beside elastix and plastimatch, on a pair or on the phantom", LinearSuites.Compare),
    ("speed", "whole commands beside elastix and mrtransform", Speed.Run),
    ("rigid", "[SUITE OPTIONS]: heads of two modalities", LinearSuites.Rigid),
    ("body", "[SUITE OPTIONS]: other anatomy", LinearSuites.Body),
    ("pictures", "[SUITE OPTIONS]: stains, angiograms and slices", args => LinearSuites.ByLandmarks("pictures", args)),
    ("retina", "[SUITE OPTIONS]: partly overlapping fundus pictures", args => LinearSuites.ByLandmarks("retina", args)),
    ("point-pairs", "[SUITE OPTIONS]: range scans and landmarks", args => LinearSuites.ByLandmarks("point-pairs", args)),
    ("sections", "[SUITE OPTIONS]: mouse sections in an atlas; --starts single,series", SectionSuite.Run),
    ("affine", "[SUITE OPTIONS]: different people's brains", ShapeSuites.Affine),
    ("deformable", "[SUITE OPTIONS]: brains, mice, a lung and a known warp", ShapeSuites.Deformable),
    ("organs", "[SUITE OPTIONS]: hearts, livers and more; --starts given,swapped,any,damaged", OrganSuite.Run),
    ("hard", "[TRIALS]: slabs, noise, lesions and more", HardCases.Run),
    (
        "verdict",
        "[fit] [TRIALS]: the verdict's error rates on held-out data sets, or its weights from the others",
        Calibration.Run
    ),
    ("parts", "[SUITE OPTIONS]: blocks and sections of one scan, sought in its partner", PartSuite.Run),
    ("ablation", "[TRIALS] [SEED]: the genetic search beside random restarts", Ablation.Run),
    ("sizes", "time and memory as the images grow", Sizes.Run),
    ("fields", "[histology|rigid|sizes]: more of the deformable transform", Deformations.Run),
    ("cohort-page", "how long Chromium takes to open a cohort of 1,000 rows", CohortPage.Run),
    ("realign", "simulated series with known motion, beside elastix and mrregister", MovingSeries.Run),
    ("template", "[oasis|warps]: three real brains, and eight simulated warps of one", Templates.Run),
    ("large-template", "[SUBJECTS]: simulated subjects through gRPC and MPI, with kills", LargeTemplate.Run),
    ("dicom", "[FOLDER]: opening a series, or a simulated CT of 500 slices, beside dcm2niix", DicomOpening.Run),
    ("kernel", "the inner loop, in BenchmarkDotNet", KernelBenchmark.Run),
    ("transports", $"{Transports.Usage}: two workers against one", Transports.Run),
    ("many-workers", $"{LargeSearch.Usage}: the real master with 64 simulated workers", ManyWorkers.Run),
    ("cohort", "[ROWS]: what a job costs the master and its workers, and one worker against two", Cohorts.Real),
    ("many-jobs", "[ROWS] [WORKERS]: the real master with 256 simulated workers and shared files", Cohorts.Simulated),
    ("service", "[JOBS]: small jobs from 8 clients, against a local batch", ServiceLoad.Run),
    ("wells", "[TRIALS]: Wells et al.'s Table 2", WellsTable.Run),
    ("presets", "the classic methods on BrainWeb, from near starts", NearStarts.Run),
    ("traces", "the traces of Maes et al., Chung et al., and Butz and Thiran", Traces.Run),
    ("other-patient", "affine MR to another patient's CT, by intensity and by gradient", OtherPatient.Run),
    ("edgeness", "retinas by Butz and Thiran's edgeness, and by vessels", RetinaFeatures.Run),
    ("angiogram", "[TRIALS] [OPTIONS]: 2-D/3-D on simulated angiograms", Angiograms.Run),
    ("points", "[TRIALS]: Rangarajan et al.'s experiment", PointSets.Paper),
    ("shapes", "the fish and the bunny from any rotation", PointSets.Shapes),
    ("dragon", "two range scans from any pose, and ten times the points", PointSets.Dragon),
];

if (Array.Find(benchmarks, benchmark => benchmark.Name == args.FirstOrDefault()).Run is { } run)
{
    try
    {
        run(args[1..]);
        return 0;
    }
    catch (BadInputException error)
    {
        Console.Error.WriteLine($"{error.Message}\ndocs/data.md says which scans the benchmarks read from MEDREG_DATA.");
        return 2;
    }
    catch (RegressionException error)
    {
        Console.Error.WriteLine($"Accuracy is worse than its threshold:\n{error.Message}");
        return 1;
    }
}
Console.Error.WriteLine("usage: bench/run NAME [ARGUMENTS]");
foreach (var (name, description, _) in benchmarks)
    Console.Error.WriteLine($"  {name} {description}");
Console.Error.WriteLine($"SUITE OPTIONS are {SuiteOptions.Usage}");
return 2;
