using System.CommandLine;
using MedReg.Cli.Options;
using MedReg.Pipelines.Jobs;
using MedReg.Pipelines.Requests;

namespace MedReg.Cli.Commands;

internal sealed class TemplateCommand : MedRegCommand
{
    private readonly Option<string> output;
    private readonly Option<int?> rounds;
    private readonly GroupFlags group;
    private readonly RunFlags running;

    public TemplateCommand()
        : base(
            TemplateRequest.Kind,
            "Average many subjects, in shape and intensity.",
            "medreg template sub-*/t1.nii.gz -o template",
            "mpiexec -n 32 medreg template subjects.txt -o template --mpi"
        )
    {
        group = new(
            this,
            "IMAGE",
            "The subjects, in any pose, or a .txt or .csv that lists them.",
            TemplateRequest.Transforms,
            "The last kind of round. Default: deformable."
        );
        output = this.Output("DIR", "Gets template.nii.gz, a report, and each subject's result in 0, 1 and so on.");
        rounds = GroupFlags.Rounds(this);
        running = new(this, inParts: true);
    }

    public override int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string folder = parsed.GetRequiredValue(output);
        var request = new TemplateRequest(group.Images(parsed), group.Options(parsed, TemplateRequest.Defaults))
        {
            Rounds = parsed.GetValue(rounds) ?? TemplateRequest.DefaultRounds,
            Lists = group.Typed(parsed),
        };
        return running.Run(
            parsed,
            new TemplateJob(request, folder),
            folder,
            (record, strict) => Summary.Print(record, folder, strict),
            cancellation
        );
    }
}
