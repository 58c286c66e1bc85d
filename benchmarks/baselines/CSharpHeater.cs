using System.Runtime.InteropServices;

namespace Baselines
{
    [Guid("6B0C54E2-3F0A-4C59-9D0B-7A51C3E8B001"), ClassInterface(ClassInterfaceType.None)]
    public class CSharpHeater : HeaterUnit
    {
        public override void Calculate()
        {
            Material inlet = feed.Material, outlet = product.Material;
            double[] z = inlet.GetOverallTPFraction(out double _, out double pressure);
            double flow = inlet.GetOverallNumber("totalFlow", "Mole");
            outlet.SetOverallProp("fraction", "Mole", z);
            outlet.SetOverallNumber("totalFlow", "Mole", flow);
            outlet.SetOverallNumber("temperature", null, temperature.Value);
            outlet.SetOverallNumber("pressure", null, pressure - pressureDrop.Value);
            outlet.AllowAllPhases();
            outlet.CalcEquilibrium("temperature", "pressure");
            using (Material copy = inlet.CreateMaterial()) duty.Value = flow * (Enthalpy(outlet, copy) - Enthalpy(inlet, copy));
        }

        /// <summary>Calculated on a copy, since a unit may not change its feed.</summary>
        static double Enthalpy(Material stream, Material copy)
        {
            copy.CopyFromMaterial(stream);
            double total = 0;
            foreach (string phase in copy.GetPresentPhases())
            {
                copy.CalcSinglePhaseProp("enthalpy", phase);
                total += copy.GetPhaseNumber("phaseFraction", phase, "Mole") * copy.GetPhaseNumber("enthalpy", phase, "Mole");
            }
            return total;
        }
    }
}
