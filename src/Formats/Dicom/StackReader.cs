using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Formats.Files;

namespace MedReg.Formats.Dicom;

/// <summary>Reads the volumes of a <see cref="SliceStack"/>. A colour image gives red, green and blue in turn.</summary>
internal sealed class StackReader
{
    /// <summary>Offsets below this, in voxels, are ignored, so that the slice is copied without interpolation.</summary>
    private const double NegligibleOffset = 0.03;

    private readonly SliceStack stack;
    private readonly DicomSlice first;

    /// <summary>Whether all slices share a type, slope and intercept, so that the stored values can be kept.</summary>
    private readonly bool isUniform;

    public StackReader(SliceStack stack)
    {
        this.stack = stack;
        first = stack.Places[0][0];
        var slices = stack.Places.SelectMany(place => place).ToList();
        isUniform =
            !stack.IsSegmentation
            && slices.TrueForAll(slice =>
                (slice.Slope, slice.Intercept, slice.Layout.Type) == (first.Slope, first.Intercept, first.Layout.Type)
            );
        Type =
            isUniform ? first.Layout.Type
            : stack.IsSegmentation ? ScalarType.UInt16
            : slices.Exists(slice => slice.Layout.Type.Bytes() > 2) ? ScalarType.Float64
            : ScalarType.Float32;
    }

    public ScalarType Type { get; }

    public int Channels => first.Layout.Samples;

    public bool IsLabels => stack.IsSegmentation || first.Layout.Photometric == "PALETTE COLOR";

    private int Area => stack.Grid.Width * stack.Grid.Height;

    public bool DecodesFirstFrame()
    {
        try
        {
            return InputFile.Reading(first.File.Path, () =>
            {
                using var reader = new FrameReader(first.File, first.Layout);
                reader.Check();
                reader.Read(first.Frame, new byte[first.Layout.FrameBytes]);
                return true;
            });
        }
        catch (BadInputException)
        {
            return false;
        }
    }

    public IEnumerable<Image> Volumes()
    {
        // Check every file before allocating a volume.
        foreach (var slice in stack.Places.SelectMany(place => place).DistinctBy(slice => slice.File.Path))
            InputFile.Reading(Path.GetFileName(slice.File.Path), () => Check(slice));
        for (int volume = 0; volume < stack.VolumeCount; volume++)
        {
            foreach (var voxels in Read(volume))
                yield return new(
                    stack.Grid,
                    stack.HasUniformCost ? voxels : Resampled(voxels),
                    isUniform ? first.Slope : 1,
                    isUniform ? first.Intercept : 0
                );
        }
    }

    private static bool Check(DicomSlice slice)
    {
        using var reader = new FrameReader(slice.File, slice.Layout);
        reader.Check();
        return true;
    }

    /// <summary>Reads one volume's channels, with one slice per position and no resampling.</summary>
    private Voxels[] Read(int volume)
    {
        if ((long)Area * stack.Places.Length > Grid.MaxVoxels)
            throw new BadInputException($"it has more than the limit of {Grid.MaxVoxels} voxels");
        Voxels[] channels = [.. Enumerable.Range(0, Channels).Select(_ => Voxels.Allocate(Type, Area * stack.Places.Length))];
        var wanted = stack.Places.SelectMany(
            (place, z) => (stack.IsSegmentation ? place : [place[volume]]).Select(slice => (Slice: slice, Z: z))
        );
        Voxels? frame = null;
        foreach (var ofFile in wanted.GroupBy(entry => entry.Slice.File.Path))
        {
            var (file, layout, _, _) = ofFile.First().Slice;
            if (frame?.Type != layout.Type || frame.Count != layout.Area * layout.Samples)
                frame = Voxels.Allocate(layout.Type, layout.Area * layout.Samples);
            InputFile.Reading(Path.GetFileName(file.Path), () =>
            {
                using var reader = new FrameReader(file, layout);
                foreach (var ofFrame in ofFile.GroupBy(entry => entry.Slice.Frame))
                {
                    reader.Read(ofFrame.Key, frame.Bytes(0, frame.Count));
                    foreach (var (slice, z) in ofFrame)
                        Place(frame, slice, channels, z, MrConventions.HasReversedRows(slice, volume));
                }
                return true;
            });
        }
        return channels;
    }

    private void Place(Voxels frame, DicomSlice slice, Voxels[] channels, int z, bool isReversed)
    {
        var (left, top, width, height) = slice.Tile;
        int fullScale =
            slice.Layout.BitsAllocated == 1 ? 1 : slice.File.Header.UInt16(DicomTag.MaximumFractionalValue) ?? byte.MaxValue;
        for (int row = 0; row < height; row++)
        {
            int from = (top + row) * slice.Layout.Columns + left;
            int to = z * Area + (isReversed ? row : height - 1 - row) * width;
            if (isUniform && Channels == 1)
            {
                frame.Bytes(from, width).CopyTo(channels[0].Bytes(to, width));
                continue;
            }
            for (int i = 0; i < width * Channels; i++)
            {
                double stored = frame[from * Channels + i];
                if (slice.Segment is not { } segment)
                    channels[i % Channels][to + i / Channels] = isUniform ? stored : stored * slice.Slope + slice.Intercept;
                else if (2 * stored > fullScale)
                    channels[0][to + i / Channels] = segment;
            }
        }
    }

    /// <summary>Resamples uneven slices: each output slice blends its two neighbours, at their header positions.</summary>
    private Voxels Resampled(Voxels stacked)
    {
        var grid = stack.Grid;
        var toVoxel = grid.VoxelToWorld.Inverse();
        var corners = Array.ConvertAll(stack.Corners, toVoxel.Apply);
        var voxels = Voxels.Allocate(Type, grid.Count);
        for (int z = 0, below = 0; z < grid.Depth; z++)
        {
            while (below < corners.Length - 2 && corners[below + 1].Z <= z)
                below++;
            double weight = Math.Clamp((z - corners[below].Z) / (corners[below + 1].Z - corners[below].Z), 0, 1);
            int nearest = weight < 0.5 ? below : below + 1;
            if (IsLabels || Math.Abs(corners[nearest].Z - z) < NegligibleOffset)
                weight = Math.Round(weight);
            // A segmentation leaves out the slices that are empty.
            if (stack.IsSegmentation && Math.Abs(corners[nearest].Z - z) > 0.5)
                continue;
            for (int i = 0; i < Area; i++)
            {
                double under = weight < 1 ? Shifted(stacked, below, corners[below], i) : 0;
                double over = weight > 0 ? Shifted(stacked, below + 1, corners[below + 1], i) : 0;
                voxels[z * Area + i] = (1 - weight) * under + weight * over;
            }
        }
        return voxels;
    }

    private double Shifted(Voxels stacked, int slice, Vec3 corner, int pixel)
    {
        if (Math.Abs(corner.X) + Math.Abs(corner.Y) < NegligibleOffset)
            return stacked[slice * Area + pixel];
        var (width, height, _, _) = stack.Grid;
        double x = Math.Clamp(pixel % width - corner.X, 0, width - 1);
        double y = Math.Clamp(pixel / width - corner.Y, 0, height - 1);
        if (IsLabels)
            return stacked[slice * Area + (int)Math.Round(y) * width + (int)Math.Round(x)];
        int index = slice * Area + (int)y * width + (int)x;
        return stacked.Blend(index, x > (int)x ? 1 : 0, y > (int)y ? width : 0, 0, new(x - (int)x, y - (int)y, 0));
    }
}
