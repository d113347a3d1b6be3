namespace MedReg.Master.Runs;

/// <summary>The files that a registration leaves.</summary>
internal sealed class ResultFolder(RegistrationRun run, string folder)
{
    public const string TransformName = "transform.tfm", ReportName = "report.html", ImageName = "registered.nii.gz";

    private string[] Names => run.Request.OnlyTransform ? [TransformName, ResultFile.Name] : [TransformName, ImageName, ReportName, ResultFile.Name];

    /// <summary>Files of an earlier run that this one would not replace, and that would not match its result.</summary>
    public IEnumerable<string> Leftovers => ((string[])[ImageName, ReportName]).Except(Names).Select(In).Where(File.Exists);

    /// <summary>Refuses an unusable folder before the search rather than after it.</summary>
    public void Check()
    {
        if (folder.Length == 0) throw new BadInputException("the output name is empty");
        using var outputs = new OutputSet(run.InputFiles);
        foreach (string name in Names) outputs.Check(In(name));
    }

    public void Write(ResultRecord result, ParallelOptions parallel)
    {
        using var outputs = new OutputSet(run.InputFiles, parallel.CancellationToken);
        var pose = result.ToPose();
        outputs.WriteText(In(TransformName), ItkTransformFile.Write(Affine.RasToLps * pose.Affine * Affine.RasToLps, run.Dimensions));
        if (!run.Request.OnlyTransform)
        {
            var moving = run.Moving.Image;
            var registered = new Resampler(moving, Interpolation.Linear).Onto(run.Fixed.Image.Grid, pose.Apply, Background.Of(moving), parallel);
            outputs.Write(In(ImageName), stream => NiftiWriter.Write(stream, ImageSeries.Of(registered), zipped: true));
            outputs.WriteText(In(ReportName), RegistrationReport.Render(result, run.Fixed.Scan, run.Moving.Scan));
        }
        // Last, so that its presence means that the others are complete.
        outputs.Write(In(ResultFile.Name), stream => ResultFile.Write(stream, result));
        outputs.Commit();
    }

    private string In(string name) => Path.Combine(folder, name);
}
