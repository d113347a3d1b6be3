using MedReg.Core.Evaluation;
using MedReg.Core.Imaging;
using MedReg.Core.Kernels;
using MedReg.Core.Numerics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Pipelines.Jobs;
using MedReg.Tests.Support;

namespace MedReg.Tests.Core;

public class ProgressTests
{
    [Fact]
    public void The_first_round_is_heard_of_as_it_goes_on_the_calling_thread()
    {
        static Scan ScanOf(Image image) => Scan.From(image, IntensityWindow.Of(image), out _);
        var plan = ImagePlanner.For(ScanOf(Phantoms.T1), ScanOf(Phantoms.T2), new() { Effort = Effort.Quick }, Pose.Identity);
        using var pool = new ComputePool(2);
        using var evaluator = new ThreadEvaluator(plan.Problem, KernelCatalog.Fastest(), pool);
        List<double> fractions = [];
        int caller = Environment.CurrentManagedThreadId;
        void Hear(SearchState state, double ofRound)
        {
            Assert.Equal(caller, Environment.CurrentManagedThreadId);
            if (state.History.Count == 0)
                fractions.Add(plan.FractionDone(state, ofRound));
        }

        plan.Run(evaluator, SearchState.Start, progress: null, CancellationToken.None, withinRound: Hear);

        Assert.Equal(fractions.Order(), fractions);
        Assert.InRange(fractions.Distinct().Count(), 5, int.MaxValue);
        Assert.InRange(fractions[^1], 0.1, 0.9);
    }
}
