using MedReg.Core.Geometry;

namespace MedReg.Core.Transforms;

/// <summary>A map p -> p + u(p), with u given at the nodes of a grid.</summary>
internal interface IDisplacements : ITransform
{
    Grid Grid { get; }

    /// <summary>Returns the displacement u at a point.</summary>
    Vec3 At(Vec3 point);

    /// <summary>The affine map that agrees with this one to first order at a point.</summary>
    Affine TangentAt(Vec3 point);
}
