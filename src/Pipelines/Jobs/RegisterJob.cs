using MedReg.Core.Methods;
using MedReg.Core.Numerics;
using MedReg.Formats.Stored;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Requests;
using MedReg.Pipelines.Results;
using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>Registers two images. With no <paramref name="Folder"/> it writes nothing.</summary>
internal sealed record RegisterJob(RegisterRequest Request, string? Folder) : IJob<ResultRecord>
{
    /// <summary>The part of a large image's deformation that its overviews take, for the progress bar.</summary>
    private const double OverviewShare = 0.05;

    public JobPlan<ResultRecord> Plan(ComputePool pool)
    {
        var inputs = new RegistrationInputs(Request, pool);
        var section = inputs.SectionAndVolume is null ? null : new SectionSearch(inputs, Request.Options, Request.Place);
        var registration = section?.Plan
            ?? ImagePlanner.For(inputs.Fixed.Searched, inputs.Moving.Searched, Request.Options, inputs.Initial, inputs.Prior);
        var files = Folder is null ? null : new RegisteredFiles(Request, inputs, new(Folder));
        string[] warnings = [.. inputs.Warnings, .. section?.Warnings ?? [], .. files?.Caveats() ?? []];
        if (Request.Options.FieldSpacing is not null && !inputs.IsLarge)
            warnings = [.. warnings, "--field-spacing has no effect, since neither image is large"];
        ResultRecord Run(JobContext context)
        {
            bool mayRefine = inputs.IsLarge && section is null && Request.Options.Deformable;
            context.SearchShare = mayRefine ? OverviewShare : 1;
            var finished = Register(inputs, registration, section, context).With(record => record with { Warnings = warnings });
            void Refining(double done) => context.Report(OverviewShare + (1 - OverviewShare) * done);
            if (
                mayRefine
                && new FieldRefinement(inputs, Request.Options, context).Run(finished.Alignment.Deformation!, Folder, Refining)
                    is { } refined
            )
                finished = finished with { Record = RefinedResult.Of(finished.Record, refined), Blocks = refined.Scores };
            if (Request.Place is { } place)
                finished = finished.With(record => PlacementSentences.AddTo(record, place.Placement));
            files?.Write(finished, context);
            return finished.Record;
        }
        return new(Run)
        {
            Inputs = inputs.Files,
            Outputs = files?.Paths ?? [],
            Folder = Folder,
            Warnings = warnings,
            Identity = new(inputs.Fingerprint, Request.Options),
        };
    }

    private FinishedRegistration Register(
        RegistrationInputs inputs,
        RegistrationPlan registration,
        SectionSearch? section,
        JobContext context
    )
    {
        var frames = new TransformFrames(inputs.Fixed.Record, inputs.Moving.Record, inputs.Dimensions);
        var alignment = context.Register(registration);
        var finished = section is null
            ? FinishedRegistration.Of(alignment, registration.Problem, Request.Options, frames)
            : SectionResult.Of(section, alignment, inputs);
        return finished.With(record =>
            record with
            {
                Prior = inputs.PriorFile,
                FixedMask = inputs.Fixed.Mask?.Record,
                MovingMask = inputs.Moving.Mask?.Record,
                Timings = context.Timings,
                // No command gives one section of a series alone.
                Command = Request.Place is null ? Request.Command() : [],
            }
        );
    }
}
