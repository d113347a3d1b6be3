using MedReg.Core.Methods;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Requests;

/// <summary>The volumes of one or more files, in order, to be aligned to one reference.</summary>
internal sealed record RealignRequest(InputSource[] Images, SearchOptions Options) : GroupRequest(Images, Options)
{
    public const string Kind = "realign";

    public static readonly string[] Transforms = ["translation", "rigid", "similarity", "affine", SearchOptions.DeformableName];

    /// <summary>With neither this nor <see cref="Reference"/>, it is a robust mean.</summary>
    public int? ReferenceVolume { get; init; }
    public InputSource? Reference { get; init; }
    public InputSource? Gradients { get; init; }

    /// <summary>Leaves out the corrected series and the report.</summary>
    public bool OnlyTransform { get; init; }

    public override JobRequest WithInputs(Func<InputSource, InputRole, InputSource> replace) =>
        this with
        {
            Images = Array.ConvertAll(Images, image => replace(image, InputRole.Series)),
            Reference = Reference is null ? null : replace(Reference, InputRole.Image),
            Gradients = Gradients is null ? null : replace(Gradients, InputRole.Gradients),
        };

    public override void Check()
    {
        Check(Kind, Transforms, leastImages: 1);
        if (ReferenceVolume < 0 || (ReferenceVolume is not null && Reference is not null))
            throw new BadInputException("--reference is one file, or the number of one volume, from 0");
    }

    public override IJob<JobSummary> ToJob(string folder) => new RealignJob(this, folder).Select(JobSummary.Of);

    protected override CommandWords Words() =>
        Words(Kind)
            .Add("--reference", (object?)Reference?.Path ?? ReferenceVolume)
            .Add("--bvecs", Gradients?.Path)
            .AddSwitch("--only-transform", OnlyTransform);
}
