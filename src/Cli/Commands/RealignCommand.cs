using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Commands;

internal sealed class RealignCommand : MedRegCommand
{
    private readonly Option<string> output;
    private readonly Option<bool> onlyTransform;
    private readonly GroupFlags group;
    private readonly SeriesFlags series;
    private readonly RunFlags running;

    public RealignCommand()
        : base(
            RealignRequest.Kind,
            "Correct the motion in a series of volumes.",
            "medreg realign bold.nii.gz -o bold-realigned",
            "medreg realign dwi.nii.gz -o dwi-realigned --reference 0 --bvecs dwi.bvec"
        )
    {
        group = new(
            this,
            "SERIES",
            "A 4-D file or DICOM folder, several files in order, or a .txt or .csv that lists them.",
            RealignRequest.Transforms,
            "Default: rigid."
        );
        output = this.Output("DIR", "Gets realigned.nii.gz, motion.tsv, series.json and a report.");
        series = new(this);
        onlyTransform = this.Switch("--only-transform", "Write no corrected series and no report.");
        running = new(this, inParts: true);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string folder = parsed.GetRequiredValue(output);
        var request = new RealignRequest(group.Images(parsed), group.Options(parsed, new()))
        {
            OnlyTransform = parsed.GetValue(onlyTransform),
            Lists = group.Typed(parsed),
        };
        var job = new RealignJob(series.Read(parsed, request, path => path), folder);
        return running.Run(parsed, job, folder, (record, strict) => Summary.Print(record, folder, strict), cancellation);
    }
}
