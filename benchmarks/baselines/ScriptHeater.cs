using System.Runtime.InteropServices;
using Python.Runtime;

namespace Baselines
{
    /// <summary>Hands its streams to script_heater.py. The process's variables say where Python and the script are.</summary>
    [Guid("6B0C54E2-3F0A-4C59-9D0B-7A51C3E8B002"), ClassInterface(ClassInterfaceType.None)]
    public class ScriptHeater : HeaterUnit
    {
        PyObject calculate;

        /// <summary>This is also the baseline of start-up, which is why it imports numpy.</summary>
        public override void Initialize()
        {
            if (!PythonEngine.IsInitialized)
            {
                PythonEngine.Initialize();
                PythonEngine.BeginAllowThreads();
            }
            using (Py.GIL())
            using (Py.Import("numpy"))
            using (PyObject script = Py.Import("script_heater"))
            {
                calculate = script.GetAttr("calculate");
            }
        }

        public override void Calculate()
        {
            using (Py.GIL())
            using (PyObject inlet = feed.Material.ToPython(), outlet = product.Material.ToPython())
            using (PyObject target = new PyFloat(temperature.Value), drop = new PyFloat(pressureDrop.Value))
            using (PyObject result = calculate.Invoke(inlet, outlet, target, drop))
            {
                duty.Value = result.As<double>();
            }
        }
    }
}
