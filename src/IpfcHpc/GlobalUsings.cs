// Eight doubles. The runtime splits them over narrower registers where the processor has no wider ones.
global using Lanes = System.Runtime.Intrinsics.Vector512<double>;
