using System;
using System.Runtime.InteropServices;

namespace CapeBridge
{
    /// <summary>
    /// The Thermo 1.1 methods that a property package and a material both have. A subclass offers them by naming
    /// their interfaces. See capebridge/bridge/served/thermo.py.
    /// </summary>
    [ClassInterface(ClassInterfaceType.None)]
    public abstract class ThermoComponent : Component
    {
        internal const string Compounds = "ICapeThermoCompounds.";
        const string Phases = "ICapeThermoPhases.";
        const string Routine = "ICapeThermoPropertyRoutine.", Equilibrium = "ICapeThermoEquilibriumRoutine.";

        internal ThermoComponent() { }

        internal ThermoComponent(string kind, Settings settings) : base(kind, settings) { }

        public int GetNumCompounds() => Call<int>(Compounds + "GetNumCompounds");
        public object GetConstPropList() => Call(Compounds + "GetConstPropList");
        public object GetTDependentPropList() => Call(Compounds + "GetTDependentPropList");
        public object GetPDependentPropList() => Call(Compounds + "GetPDependentPropList");

        public int GetCompoundConstant(object props, object ids, out object values) =>
            Partly(() => Call(Compounds + "GetCompoundConstant", props, ids), out values);
        public int GetTDependentProperty(object props, double temperature, object ids, ref object values) =>
            Partly(() => Call(Compounds + "GetTDependentProperty", props, temperature, ids), out values);
        public int GetPDependentProperty(object props, double pressure, object ids, ref object values) =>
            Partly(() => Call(Compounds + "GetPDependentProperty", props, pressure, ids), out values);

        public void GetCompoundList(
            ref object ids, ref object formulae, ref object names, ref object boilingPoints, ref object weights, ref object numbers)
        {
            var lists = Call<object[]>(Compounds + "GetCompoundList");
            ids = lists[0];
            formulae = lists[1];
            names = lists[2];
            boilingPoints = lists[3];
            weights = lists[4];
            numbers = lists[5];
        }

        public int GetNumPhases() => Call<int>(Phases + "GetNumPhases");
        public object GetPhaseInfo(string label, string attribute) => Call(Phases + "GetPhaseInfo", label, attribute);

        public void GetPhaseList(ref object labels, ref object states, ref object keyCompounds)
        {
            var lists = Call<object[]>(Phases + "GetPhaseList");
            labels = lists[0];
            states = lists[1];
            keyCompounds = lists[2];
        }

        public void CalcSinglePhaseProp(object props, string label)
        {
            var names = props as string[];
            bool isPlain = names != null && Array.IndexOf(names, null) < 0 && label != null && this is PropertyPackage;
            if (!isPlain || ExistingPeer?.TryProperties(names, label) != true) Call(Routine + "CalcSinglePhaseProp", props, label);
        }

        public void CalcTwoPhaseProp(object props, object labels) => Call(Routine + "CalcTwoPhaseProp", props, labels);
        public bool CheckSinglePhasePropSpec(string name, string label) => Call<bool>(Routine + "CheckSinglePhasePropSpec", name, label);
        public bool CheckTwoPhasePropSpec(string name, object labels) => Call<bool>(Routine + "CheckTwoPhasePropSpec", name, labels);
        public object GetSinglePhasePropList() => Call(Routine + "GetSinglePhasePropList");
        public object GetTwoPhasePropList() => Call(Routine + "GetTwoPhasePropList");

        public void CalcAndGetLnPhi(string label, double temperature, double pressure, object moles, int flags,
            ref object lnPhi, ref object lnPhiDT, ref object lnPhiDP, ref object lnPhiDn)
        {
            var arrays = Call<object[]>(Routine + "CalcAndGetLnPhi", label, temperature, pressure, moles, flags);
            lnPhi = arrays[0];
            lnPhiDT = arrays[1];
            lnPhiDP = arrays[2];
            lnPhiDn = arrays[3];
        }

        public void CalcEquilibrium(object first, object second, string solution) =>
            Call(Equilibrium + "CalcEquilibrium", first, second, solution);
        public bool CheckEquilibriumSpec(object first, object second, string solution) =>
            Call<bool>(Equilibrium + "CheckEquilibriumSpec", first, second, solution);

        public object GetUniversalConstant(string id) => Call("ICapeThermoUniversalConstant.GetUniversalConstant", id);
        public object GetUniversalConstantList() => Call("ICapeThermoUniversalConstant.GetUniversalConstantList");

        /// <summary>If some compounds lack a value, the rest are delivered together with the error.</summary>
        internal static int Partly(Func<object> call, out object values)
        {
            try
            {
                values = call();
                return 0;
            }
            catch (Failure failure)
            {
                values = failure.Name == "ECapeThrmPropertyNotAvailable" ? failure.Details[0] : null;
                return failure.HResult;
            }
        }
    }
}
