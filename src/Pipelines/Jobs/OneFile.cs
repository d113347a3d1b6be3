using MedReg.Pipelines.Running;

namespace MedReg.Pipelines.Jobs;

/// <summary>The plan of a job that has only one file left to write. Its result is the path.</summary>
internal static class OneFile
{
    public static JobPlan<string> Plan(string path, string text) => Plan(path, System.Text.Encoding.UTF8.GetBytes(text));

    public static JobPlan<string> Plan(string path, byte[] content)
    {
        string Run(JobContext context)
        {
            context.Outputs.Write(path, stream => stream.Write(content));
            return path;
        }
        return new(Run) { Outputs = [path] };
    }
}
