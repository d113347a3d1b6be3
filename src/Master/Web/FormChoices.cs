using System.Text.Json.Nodes;
using MedReg.Core.Features;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Points;
using MedReg.Core.Metrics;
using MedReg.Core.Optimisation;
using MedReg.Core.Transforms;
using MedReg.Formats.Images;
using MedReg.Formats.Transforms;
using MedReg.Pipelines.Requests;

namespace MedReg.Master.Web;

/// <summary>What the page's form offers, from the catalogs that the command line uses.</summary>
internal static class FormChoices
{
    public static JsonObject All() =>
        new()
        {
            ["presets"] = List(SearchOptions.Presets.Names),
            ["transforms"] = List(SearchOptions.TransformNames),
            ["features"] = List(FeatureCatalog.All.Names),
            ["metrics"] = List(MetricCatalog.All.Names),
            ["optimizers"] = List(SearchOptions.Optimizers.Names),
            ["interpolations"] = List(SearchOptions.Interpolations.Names),
            ["efforts"] = List(Effort.All.Names),
            ["channels"] = List(ImageChoice.Channels),
            ["initialFormats"] = List(TransformFile.BareFormats),
            ["matchTransforms"] = List(MatchOptions.Transforms.Select(TransformModels.All.NameOf)),
            ["matchMethods"] = List(MatchOptions.Methods.Names),
            ["mosaicTransforms"] = List(MosaicRequest.Transforms),
            ["projectionMetrics"] = List(ProjectionRequest.Metrics),
            ["projectionOptimizers"] = List(ProjectionRequest.Optimizers),
            ["realignTransforms"] = List(RealignRequest.Transforms),
            ["templateTransforms"] = List(TemplateRequest.Transforms),
        };

    private static JsonArray List(IEnumerable<string> names) => [.. names.Select(name => (JsonNode)name)];
}
