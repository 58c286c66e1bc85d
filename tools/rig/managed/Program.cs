// A managed host in a German locale, which calls in DWSIM's order and prints what it sees, a fact to a line.
// Arguments: "shared", "separate" or "none" for its own pythonnet; that assembly; and Python's DLL.
// With the one argument "dwsim" it takes commands instead: see DwsimMode.cs.
using System;
using System.Globalization;
using System.Linq;
using System.Runtime.InteropServices;

static class Program
{
    const string Unit = "CapeBridge.RigWarmer", Package = "CapeBridge.RigWaterPackage";

    public static Scripting Scripting;

    public static void Say(string fact, params object[] values) => Console.WriteLine(string.Join("\t",
        new[] { fact }.Concat(values.Select(each => Convert.ToString(each, CultureInfo.InvariantCulture).Replace("\r", "").Replace('\n', ' ')))));

    [STAThread]
    static void Main(string[] args)
    {
        CultureInfo.CurrentCulture = CultureInfo.DefaultThreadCurrentCulture = new CultureInfo("de-DE");
        if (args[0] == "dwsim")
        {
            DwsimMode.Run();
            return;
        }
        Scripting = args[0] == "none" ? null : new Scripting(args[0] == "shared", args[1], args[2]);
        Scripting?.Run("import io, sys, clr, System; sys.stdout = sys.buffer = io.BytesIO()");
        setlocale(0, "German");

        Say("casts without the option", Com.Create("CapeBridge.RigCooler") is ICapeUnit);
        var saved = new Bytes();
        object first = Open(null);
        ((ICapeParameter)Com.Members(((ICapeUtilities)first).get_parameters())[0]).put_value(310.25);
        ((IPersistStreamInit)first).Save(saved, 1);
        Say("saved", Convert.ToBase64String(saved.Content.ToArray()));
        saved.Content.Position = 0;
        Solve(Open(saved));
        UsePackage();

        Say("decimal marks", 0.5.ToString(), Marshal.PtrToStringAnsi(Marshal.ReadIntPtr(localeconv())));
        if (Scripting == null) return;
        Scripting.Run("import clr, sys; from System import Math; sys.stdout.write(b'%d' % Math.Abs(-7))");
        Say("script", Scripting.Evaluate("__import__('sys').buffer.getvalue()"));
        Say("pythonnets", AppDomain.CurrentDomain.GetAssemblies().Count(each => each.GetName().Name == "Python.Runtime"));
    }

    static object Open(Bytes saved)
    {
        object unit = Com.Create(Unit);
        ((IPersistStreamInit)unit).InitNew();
        ((ICapeUtilities)unit).Initialize();
        ((ICapeUtilities)unit).put_simulationContext(new Context());
        if (saved == null) return unit;
        object[] earlier = Com.Members(((ICapeUtilities)unit).get_parameters());
        ((IPersistStreamInit)unit).Load(saved);
        foreach (object each in earlier)
        {
            Say("parameter", ((ICapeIdentification)each).get_ComponentName(), ((ICapeParameter)each).get_value(),
                ((ICapeParameterSpec)each).get_Type(), ((ICapeRealParameterSpec)each).get_DefaultValue());
        }
        return unit;
    }

    static void Solve(object component)
    {
        var unit = (ICapeUnit)component;
        Water feed = Feed(), product = new Water();
        ICapeUnitPort[] ports = Com.Members(unit.get_ports()).Cast<ICapeUnitPort>().ToArray();
        foreach (string lacking in new[] { "", "pressure", "" })
        {
            feed.Store = Feed().Store;
            feed.Store.Remove(lacking);
            product.Store.Clear();
            foreach (ICapeUnitPort port in ports) port.Disconnect();
            ports[0].Connect(feed);
            ports[1].Connect(product);
            string message = null;
            unit.Validate(ref message);
            Say("status", unit.get_ValStatus());
            try
            {
                unit.Calculate();
                var duty = (ICapeParameter)Com.Members(((ICapeUtilities)unit).get_parameters())[1];
                Say("solved", product.Store["temperature"][0], duty.get_value());
            }
            catch (COMException error)
            {
                var user = (ECapeUser)unit;
                Say("failed", user.get_code() == error.HResult, user.get_interfaceName(), user.get_scope(), user.get_description());
            }
        }
        Say("gives back the same feed", ReferenceEquals(ports[0].get_connectedObject(), feed));
        ((ICapeUtilities)unit).Terminate();
    }

    static void UsePackage()
    {
        var system = (ICapeThermoSystem)Com.Create(Package);
        string name = ((string[])system.GetPropertyPackages())[0];
        var package = (ICapeThermoPropertyPackage)system.ResolvePropertyPackage(name);
        Water water = Feed();
        package.CalcProp(water, new[] { "enthalpy" }, new[] { "Liquid" }, "Mixture");
        Say("enthalpy", water.Store["enthalpy"][0]);
        object lnPhi = null, byT = null, byP = null, byMoles = null;
        ((ICapeThermoPropertyRoutine)package).CalcAndGetLnPhi("Liquid", 300, 1e5, new[] { 2.0 }, 1, ref lnPhi, ref byT, ref byP, ref byMoles);
        Say("ln phi", ((double[])lnPhi)[0]);
    }

    static Water Feed() => new Water
    {
        Store =
        {
            ["temperature"] = new[] { 300.5 }, ["pressure"] = new[] { 1e5 }, ["totalFlow"] = new[] { 2.5 },
            ["fraction"] = new[] { 1.0 }, ["phaseFraction"] = new[] { 1.0 },
        },
    };

    [DllImport("ucrtbase", CallingConvention = CallingConvention.Cdecl)] static extern IntPtr setlocale(int category, string locale);
    [DllImport("ucrtbase", CallingConvention = CallingConvention.Cdecl)] static extern IntPtr localeconv();
}
