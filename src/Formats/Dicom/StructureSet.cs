using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Images;
using MedReg.Formats.Text;

namespace MedReg.Formats.Dicom;

/// <summary>Reads an RTSTRUCT (PS3.3, C.8.8.5 and C.8.8.6) as a label map, in which each structure has its ROI number.</summary>
internal static class StructureSet
{
    public const string Format = "DICOM RTSTRUCT";

    public static bool Recognise(DicomFile file) => file.Header.Text(DicomTag.Modality) == "RTSTRUCT";

    /// <summary>The choice's series selects one structure, by number or name.</summary>
    public static ImageFile Open(DicomFile file, ImageChoice choice)
    {
        if (file.Damage is { } damage)
            throw new BadInputException(damage);
        var all = StructuresOf(file.Header);
        string listed = string.Join(", ", all.Select(each => $"{each.Label} {each.Name}"));
        var chosen = choice.Series is not { } wanted
            ? all
            : Array.FindAll(all, each =>
                $"{each.Label}" == wanted || each.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase)
            );
        if (chosen.Length == 0)
            throw new BadInputException(
                all.Length == 0
                    ? "this structure set has no closed contours"
                    : $"there is no structure '{choice.Series}'; it has {listed}"
            );
        Vec3[][] contours = [.. chosen.SelectMany(each => each.Contours)];
        var place = ContourGrid.OfImages(file, contours, choice) ?? ContourGrid.Around(contours);
        List<string> warnings = [];
        if (place.Files.Length == 0)
            warnings.Add("the images that its contours were drawn on are not beside it, so its labels get a grid of their own");
        if (chosen.Length > 1)
            warnings.Add(
                $"its labels are {listed}; where they overlap, the smallest is kept"
                    + (choice.FlagPrefix is null ? "" : $", and {choice.FlagPrefix}series picks one")
            );
        var type = chosen.Max(each => each.Label) <= byte.MaxValue ? ScalarType.UInt8 : ScalarType.UInt16;
        IEnumerable<Image> Volumes()
        {
            yield return Filled(chosen, place, type);
        }
        return new(Format, place.Grid, type, 1, Volumes(), [file.Path, .. place.Files])
        {
            Warnings = warnings,
            Traits = new() { Kind = ValueKind.Labels },
        };
    }

    private static Structure[] StructuresOf(DataSet header)
    {
        var names = header
            .Items(DicomTag.StructureSetRoiSequence)
            .ToLookup(roi => roi.Key(DicomTag.RoiNumber), roi => roi.Text(DicomTag.RoiName));
        var rois = header.Items(DicomTag.RoiContourSequence);
        static double NumberOf(DataSet roi) => roi.Key(DicomTag.ReferencedRoiNumber);
        // The label 0 is the background, so numbers that cannot be labels are replaced by a count from 1.
        bool keepsNumbers = rois.All(roi => NumberOf(roi) is >= 1 and <= ushort.MaxValue);
        static Vec3[] Corners(DataSet contour) =>
            [
                .. (contour.Decimals(DicomTag.ContourData, 3) ?? [])
                    .Chunk(3)
                    .Select(p =>
                        p.Length == 3 && p.All(value => Math.Abs(value) < 1e6)
                            ? new Vec3(-p[0], -p[1], p[2])
                            : throw new BadInputException("one of its contours has a point that is incomplete or out of range")
                    ),
            ];
        static bool IsClosed(DataSet contour) =>
            contour.Text(DicomTag.ContourGeometricType) is "" or "CLOSED_PLANAR" or "CLOSEDPLANAR_XOR";
        Structure Read(DataSet roi, int i) =>
            new(
                keepsNumbers ? (int)NumberOf(roi) : i + 1,
                TextFile.Excerpt(string.Concat(names[NumberOf(roi)].FirstOrDefault("").Where(c => !char.IsControl(c)))),
                [.. roi.Items(DicomTag.ContourSequence).Where(IsClosed).Select(Corners).Where(corners => corners.Length >= 3)]
            );
        return [.. rois.Select(Read).Where(each => each.Contours.Length > 0)];
    }

    private static Image Filled(Structure[] structures, ContourGrid place, ScalarType type)
    {
        var grid = place.Grid;
        var toVoxel = grid.VoxelToWorld.Inverse();
        var voxels = Voxels.Allocate(type, grid.Count);
        int[] planeOf = [.. Enumerable.Range(0, grid.Depth).Select(z => place.NearestPlane(z))];
        foreach (
            var structure in structures.OrderByDescending(each =>
                each.Contours.Sum(contour => ContourGrid.AreaOf(contour).Length)
            )
        )
        {
            var byPlane = structure
                .Contours.Select(contour => Array.ConvertAll(contour, toVoxel.Apply))
                .ToLookup(contour => place.NearestPlane(contour[0].Z));
            for (int z = 0; z < grid.Depth; z++)
            {
                // Contours that were drawn between the planes would cancel each other, so only the nearest ones count.
                const double SameHeight = 0.1;
                double height = byPlane[planeOf[z]]
                    .Select(contour => contour[0].Z)
                    .DefaultIfEmpty()
                    .MinBy(own => Math.Abs(own - z));
                var polygons = byPlane[planeOf[z]].Where(contour => Math.Abs(contour[0].Z - height) < SameHeight);
                foreach (var (row, start, end) in PolygonFill.Runs(polygons, grid.Width, grid.Height))
                {
                    for (int x = start; x < end; x++)
                        voxels[grid.Index(x, row, z)] = structure.Label;
                }
            }
        }
        return new(grid, voxels);
    }

    private sealed record Structure(int Label, string Name, Vec3[][] Contours);
}
