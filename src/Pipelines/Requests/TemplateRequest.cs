using MedReg.Core.Methods;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Requests;

/// <summary>Subjects in any pose, to be averaged in shape and intensity.</summary>
internal sealed record TemplateRequest(InputSource[] Images, SearchOptions Options) : GroupRequest(Images, Options)
{
    public const string Kind = "template";
    public const int DefaultRounds = 3,
        MostRounds = 20;

    public static readonly string[] Transforms = ["rigid", "affine", SearchOptions.DeformableName];

    public static SearchOptions Defaults => new SearchOptions().WithTransform(SearchOptions.DeformableName);

    /// <summary>How often the average is made with the last kind of transform.</summary>
    public int Rounds { get; init; } = DefaultRounds;

    public override JobRequest WithInputs(Func<InputSource, InputRole, InputSource> replace) =>
        this with
        {
            Images = Array.ConvertAll(Images, image => replace(image, InputRole.Image)),
        };

    public override void Check()
    {
        Check(Kind, Transforms, leastImages: 2);
        if (Rounds is < 1 or > MostRounds)
            throw new BadInputException($"--rounds must be from 1 to {MostRounds}");
    }

    public override IJob<JobSummary> ToJob(string folder) => new TemplateJob(this, folder).Select(JobSummary.Of);

    protected override CommandWords Words() => Words(Kind).Add("--rounds", Rounds);
}
