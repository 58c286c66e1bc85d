using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;

[assembly: AssemblyTitle("capebridge's CAPE-OPEN shim")]
[assembly: AssemblyVersion("1.0.0.0")]
[assembly: ComVisible(true)]
[assembly: TargetFramework(".NETFramework,Version=v4.7.2")]
