using MedReg.Core.Evaluation;
using MedReg.Core.Methods.Classic;

namespace MedReg.Reports;

/// <summary>A metric along one parameter as a curve, or along two as a map.</summary>
internal static class ProbeReport
{
    public static Html Render(string title, ProbeAxis[] axes, (double[] At, Score Score)[] table)
    {
        Html Curve(string name, Func<Score, double> of) =>
            new LineChart(axes[0].Name, name, [new(name, [.. table.Select(row => (row.At[0], of(row.Score)))])]).ToSvg();
        double low = table.Min(row => row.Score.Value),
            high = table.Max(row => row.Score.Value);
        Html Map(ProbeAxis across, ProbeAxis up) =>
            Html.Of(
                $"""
                {new Picture(across.Steps, up.Steps, (x, y) =>
                    Colour.Heat((table[(up.Steps - 1 - y) * across.Steps + x].Score.Value - low) / (high - low))
                ).ToTag(title, "pixels")}
                <p class="note">{across.Name} from -{across.Range} to {across.Range} to the right;
                {up.Name} from -{up.Range} to {up.Range} upwards. Dark is {low:G4}, bright is {high:G4}.</p>
                """
            );
        return Page.Of(
            "medreg: probe",
            Html.Of(
                $"""
                <h1>{title}</h1>
                <p>Highest at {string.Join(
                    ", ",
                    axes.Zip(table.MaxBy(row => row.Score.Value).At, (axis, value) => $"{axis.Name} = {value:G4}")
                )}.</p>
                <div class="row">{(
                    axes.Length == 2
                        ? Map(axes[0], axes[1])
                        : Html.Join([Curve("value", score => score.Value), Curve("overlap", score => score.Overlap)])
                )}</div>
                """
            )
        );
    }
}
