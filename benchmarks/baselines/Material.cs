using System;
using System.Runtime.InteropServices;

namespace Baselines
{
    /// <summary>A stream as a .NET object. Each method is one call on the host's material, with typed values.</summary>
    [ComVisible(false)]
    public sealed class Material : IDisposable
    {
        readonly ICapeThermoMaterial material;
        object phases, unknownStatuses;

        internal Material(object stream)
        {
            material = (ICapeThermoMaterial)stream;
        }

        public void Dispose() => Marshal.ReleaseComObject(material);
        public Material CreateMaterial() => new Material(material.CreateMaterial());

        public void CopyFromMaterial(Material source)
        {
            object stream = source.material;
            material.CopyFromMaterial(ref stream);
        }

        public double[] GetOverallTPFraction(out double temperature, out double pressure)
        {
            object fractions = null;
            temperature = pressure = 0;
            material.GetOverallTPFraction(ref temperature, ref pressure, ref fractions);
            return (double[])fractions;
        }

        public double GetOverallNumber(string name, string basis)
        {
            object values = null;
            material.GetOverallProp(name, basis, ref values);
            return ((double[])values)[0];
        }

        public double GetPhaseNumber(string name, string phase, string basis)
        {
            object values = null;
            material.GetSinglePhaseProp(name, phase, basis, ref values);
            return ((double[])values)[0];
        }

        public string[] GetPresentPhases()
        {
            object labels = null, statuses = null;
            material.GetPresentPhases(ref labels, ref statuses);
            return (string[])labels;
        }

        public void SetOverallProp(string name, string basis, double[] values) => material.SetOverallProp(name, basis, values);
        public void SetOverallNumber(string name, string basis, double value) => SetOverallProp(name, basis, new[] { value });
        public void AllowAllPhases() => material.SetPresentPhases(phases, unknownStatuses);

        public void CalcSinglePhaseProp(string name, string phase) =>
            ((ICapeThermoPropertyRoutine)material).CalcSinglePhaseProp(new[] { name }, phase);

        public void CalcEquilibrium(string first, string second) => ((ICapeThermoEquilibriumRoutine)material).CalcEquilibrium(
            new[] { first, null, "Overall" }, new[] { second, null, "Overall" }, "Unspecified");

        internal void ReadPhaseList()
        {
            object states = null, keyCompounds = phases = null;
            ((ICapeThermoPhases)material).GetPhaseList(ref phases, ref states, ref keyCompounds);
            unknownStatuses = new int[((string[])phases).Length];
        }
    }
}
