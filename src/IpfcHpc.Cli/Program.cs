using System.Diagnostics;
using IpfcHpc; using IpfcHpc.Lattices; using IpfcHpc.Model; using IpfcHpc.Parallel; using IpfcHpc.Spectral; using IpfcHpc.Stepping; using IpfcHpc.Transforms;
#pragma warning disable
var ranks = World.Join();
foreach (var n in args[0].Split(',').Select(int.Parse)) {
int steps = args[1]=="a" ? (int)Math.Max(4, 2e8/Math.Pow(n,4)) : int.Parse(args[1]);
var s = 2*Math.Cos(Math.PI/12);
var p = new ModelParameters([1,s,s*s,s*s*s,s*s*s*s],-2,2);
var lat = new Lattice(Symmetries.Projection("dodecagonal"), Matrices.Identity(4), [n,n,n,n]);
using var space = new ModeSpace(lat.Size, ranks, args.Length>3?int.Parse(args[3]):1);
using var ex = new Exchange(space);
using var eng = Engines.Create(Enum.Parse<EngineKind>(args[2]), space, ex, p.Bulk);
var flow = new GradientFlow(p, lat, space, eng);
var sav = new SavStepper(flow, 1e16);
space.ForEachMode((slot,h)=>{ if (flow.L.Of(slot)==0) sav.Phi.Set(slot,0.1);});
sav.Start();
var ts = new List<double>();
for (int i=0;i<steps;i++) { var sw=Stopwatch.StartNew(); sav.Advance(0.5*(Math.Cos(Math.PI*i/steps)-Math.Cos(Math.PI*(i+1)/steps))); ts.Add(sw.Elapsed.TotalMilliseconds);}
var first=ts[0]; ts.Sort();
var e = flow.EnergyOf(sav.Phi);
if (ranks.IsRoot) Console.WriteLine($"{n}: {e.Total:R} {e.Interaction+sav.Excess:R} first {first:F2} median {ts[steps/2]:F3} min {ts[0]:F3} ms  {ts[steps/2]*1e6/Math.Pow(n,4):F2} ns/pt");
}
World.Leave();
