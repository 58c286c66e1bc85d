// The managed half of the stand-in mscoree.dll.
using System;
using System.IO;
using System.Reflection;
using System.Runtime.InteropServices;

public static class Activation
{
    [UnmanagedFunctionPointer(CallingConvention.StdCall, CharSet = CharSet.Unicode)]
    public delegate int Creator(string codeBase, string assemblyName, string className, out IntPtr unknown);

    public static int Create(string codeBase, string assemblyName, string className, out IntPtr unknown)
    {
        unknown = IntPtr.Zero;
        try
        {
            Assembly assembly = Assembly.LoadFrom(new Uri(codeBase).LocalPath);
            if (assembly.FullName != assemblyName) throw new FileLoadException($"{assembly.FullName} is not {assemblyName}");
            unknown = Marshal.GetIUnknownForObject(Activator.CreateInstance(assembly.GetType(className, true)));
            return 0;
        }
        catch (Exception error)
        {
            Console.Error.WriteLine(error);
            return error.HResult;
        }
    }
}
