using System;
using System.Reflection;
using System.Runtime.InteropServices;
using Microsoft.Win32;

/// <summary>
/// How a COM object reaches a .NET Framework program. CoreCLR, in the rig, has neither of the Framework's two
/// rules, so there they are applied by hand.
/// </summary>
static class Framework
{
    static readonly bool isReal = typeof(object).Assembly.GetName().Name == "mscorlib";

    /// <summary>A CLSID that names a managed class gives the object itself. Any other goes through COM.</summary>
    public static object Create(string progId)
    {
        Type type = Type.GetTypeFromProgID(progId, true);
        if (isReal) return Activator.CreateInstance(type);
        string clsid = type.GUID.ToString("B");
        return Construct(clsid) ?? Receive(Construct(Read(clsid, "TreatAs", "")));
    }

    /// <summary>A managed object that comes through COM is unwrapped, unless it refuses IManagedObject.</summary>
    public static object Receive(object given)
    {
        var managedObject = new Guid("C3FCC19E-A970-11D2-8B5A-00A0C9B7C9C4");
        var answer = (given as ICustomQueryInterface)?.GetInterface(ref managedObject, out IntPtr _);
        if (isReal || answer != CustomQueryInterfaceResult.Failed) return given;
        IntPtr unknown = Marshal.GetIUnknownForObject(given);
        object wrapped = CapeBridge.AgileShell.Wrap(unknown);
        Marshal.Release(unknown);
        return wrapped;
    }

    static object Construct(string clsid)
    {
        string name = Read(clsid, "InprocServer32", "Class"), codeBase = Read(clsid, "InprocServer32", "CodeBase");
        return name == null ? null : Assembly.LoadFrom(new Uri(codeBase).LocalPath).CreateInstance(name);
    }

    static string Read(string clsid, string key, string name) =>
        (string)Registry.GetValue($@"HKEY_CLASSES_ROOT\CLSID\{clsid}\{key}", name, null);
}
