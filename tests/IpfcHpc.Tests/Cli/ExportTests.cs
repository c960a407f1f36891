namespace IpfcHpc.Tests.Cli;

public class ExportTests : InScratchFolder
{
    [Theory]
    [InlineData("@accuracy", "", "(12, 1, 1)")]
    [InlineData("@skew", "--centre 3,-1", "(12, 12, 1)")]
    [InlineData("@icosahedral --set lattice.size=6 --set time.steps=8", "--centre 1,2,3", "(12, 12, 12)")]
    [InlineData("@icosahedral --set lattice.size=6 --set time.steps=8", "--normal 1,2,3", "(12, 12, 1)")]
    public void VtksOwnReaderFindsPhiAtEachPoint(string problem, string view, string shape)
    {
        Ipfc($"run {problem} --out run").Expect(0);
        Ipfc($"export run/final.h5 --vtk phi.vti --points 12 --width 9 --error 0 {view}").Expect(0);
        Assert.Equal(
            $"{shape} True",
            Python(
                """
                from vtkmodules.vtkIOXML import vtkXMLImageDataReader
                reader = vtkXMLImageDataReader(); reader.SetFileName("phi.vti"); reader.Update()
                image, f = reader.GetOutput(), h5py.File("run/final.h5")
                size = f["size"][...]
                spectrum = np.fft.fftn(np.fft.irfftn(f["spectrum"][...], size)).ravel()
                h = np.stack(np.meshgrid(*[np.fft.fftfreq(n, 1 / n) for n in size], indexing="ij")).reshape(len(size), -1)
                k = f["projection"][...] @ f["basis"][...] @ h
                errors = [(spectrum * np.exp(1j * np.array(image.GetPoint(i))[:len(k)] @ k)).sum().real - image.GetPointData().GetArray("phi").GetValue(i)
                          for i in range(0, image.GetNumberOfPoints(), 11)]
                print(image.GetDimensions(), np.abs(errors).max() < 1e-11)
                """
            )
        );
    }

    [Theory]
    [InlineData("@skew")]
    [InlineData("@five-scales-fast")]
    public void AModeTableReadsBackAsTheSameState(string problem)
    {
        Ipfc($"run {problem} --out first").Expect(0);
        Ipfc("export first --modes peaks.txt --error 0").Expect(0);
        Ipfc("export first --modes peaks.txt").ExpectError(2, "--overwrite");
        Ipfc(
                "run first/case.toml --set initial.rings=0 --set initial.modes=[] --set initial.modes_file=peaks.txt --set output.snapshot_times=0 --out second",
                "mpich 3"
            )
            .Expect(0);
        Assert.Equal(0, Distance("first/final.h5", "second/snapshots/t000000.000000.h5"));
    }

    [Fact]
    public void ThePythonExamplePlotsARun()
    {
        Ipfc("run @five-scales-fast --out run").Expect(0);
        var printed = Exec("/usr/bin/python3", Repository.At("samples/plot_run.py"), "run").Expect(0).Output;
        var origin = State.Open(At("run/final.h5")).Peaks(0, int.MaxValue).Sum(peak => 2 * peak.Value.Real);
        Assert.Contains($"phi(0) = {origin:F5}", printed);
        Assert.Contains("plot.png", Names("run"));
    }
}
