using System.Reflection;

namespace MedReg.Reports;

/// <summary>The styles, scripts and pages that are built into an assembly.</summary>
internal static class Assets
{
    public static string Read(Assembly owner, string name)
    {
        using var reader = new StreamReader(owner.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
