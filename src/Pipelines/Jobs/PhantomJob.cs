using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Images;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>
/// Writes a simulated MR and a CT whose header misplaces it by <paramref name="Truth"/>, and asks to register them.
/// </summary>
internal sealed record PhantomJob(string Folder, Affine Truth) : IJob<RegisterRequest>
{
    public JobPlan<RegisterRequest> Plan(ComputePool pool)
    {
        string fixedPath = Path.Combine(Folder, "phantom-mr.nii.gz");
        string movingPath = Path.Combine(Folder, "phantom-ct.nii.gz");
        RegisterRequest Run(JobContext context)
        {
            var mr = HeadPhantom.Scan(Modality.T1, HeadPhantom.Box(pixel: 1.5, thickness: 1.5));
            var ct = HeadPhantom.Scan(Modality.CT, HeadPhantom.Box(pixel: 1.2, thickness: 3));
            ImageWriter.Write(context.Outputs, fixedPath, ImageSeries.Of(mr));
            ImageWriter.Write(context.Outputs, movingPath, ImageSeries.Of(HeadPhantom.Misplaced(ct, Truth)));
            return new(fixedPath, movingPath);
        }
        return new(Run) { Outputs = [fixedPath, movingPath] };
    }
}
