using System;
using System.Runtime.InteropServices;
using CapeBridge.Interop;
using CAPEOPEN100;
using CAPEOPEN110;

namespace CapeBridge
{
    /// <summary>
    /// A Python property package for Thermo 1.1 and 1.0. It is also its own manager and thermo system, which list
    /// this one package. See capebridge/bridge/served/package.py.
    /// </summary>
    [ClassInterface(ClassInterfaceType.None), ComDefaultInterface(typeof(IPackageByName))]
    public class PropertyPackage : ThermoComponent, IPackageByName,
        ICapeUtilities, IPersistStream, IPersistStreamInit, ICapeThermoPropertyPackageManager, ICapeThermoSystem,
        ICapeThermoMaterialContext, ICapeThermoCompounds, ICapeThermoPhases, ICapeThermoPropertyRoutine,
        ICapeThermoEquilibriumRoutine, ICapeThermoUniversalConstant, ICapeThermoPropertyPackage,
        ICapeThermoCalculationRoutine, ICapeThermoEquilibriumServer, IUnmarshalledRoutine, ICustomQueryInterface
    {
        const string Old = "ICapeThermoPropertyPackage.", Server = "ICapeThermoEquilibriumServer.";

        PropertyPackage() { }

        internal PropertyPackage(Settings settings) : base(nameof(PropertyPackage), settings) { }

        protected PropertyPackage(string settingsKey) : this(new Settings(settingsKey)) { }

        public object GetPropertyPackageList() => Call("ICapeThermoPropertyPackageManager.GetPropertyPackageList");
        public object GetPropertyPackages() => GetPropertyPackageList();
        public object ResolvePropertyPackage(string name) => GetPropertyPackage(name);

        public object GetPropertyPackage(string name)
        {
            Call("ICapeThermoPropertyPackageManager.GetPropertyPackage", name);
            return Activator.CreateInstance(GetType());
        }

        public void SetMaterial(object material) => Lend("ICapeThermoMaterialContext.SetMaterial", material, true);
        public void UnsetMaterial() => Call("ICapeThermoMaterialContext.UnsetMaterial");

        CustomQueryInterfaceResult ICustomQueryInterface.GetInterface(ref Guid iid, out IntPtr found) => UnmarshalledLnPhi.Query(this, iid, out found);

        int IUnmarshalledRoutine.LnPhiInSlot(IntPtr label, double temperature, double pressure, Variant moles, int flags,
            IntPtr lnPhi, IntPtr lnPhiDT, IntPtr lnPhiDP, IntPtr lnPhiDn) =>
            UnmarshalledLnPhi.Call(this, label, temperature, pressure, moles, flags, lnPhi, lnPhiDT, lnPhiDP, lnPhiDn);

        public object GetPhaseList() => Call(Old + "GetPhaseList");
        public object GetPropList() => Call(Old + "GetPropList");
        public object GetUniversalConstant(object material, object props) => Lend(Old + "GetUniversalConstant", material, false, new[] { props });
        public object PropCheck(object material, object props) => Lend(Old + "PropCheck", material, false, new[] { props });
        public object ValidityCheck(object material, object props) => Lend(Old + "ValidityCheck", material, false, new[] { props });

        public int GetComponentConstant(object material, object props, out object values) =>
            Partly(() => Lend(Old + "GetComponentConstant", material, false, new[] { props }), out values);
        public void CalcProp(object material, object props, object phases, string calculation) =>
            Lend(Old + "CalcProp", material, false, props, phases, calculation);
        void ICapeThermoPropertyPackage.CalcEquilibrium(object material, string flashType, object props) =>
            Lend(Old + "CalcEquilibrium", material, false, flashType, props);

        public void GetComponentList(
            ref object ids, ref object formulae, ref object names, ref object boilingPoints, ref object weights, ref object numbers) =>
            GetCompoundList(ref ids, ref formulae, ref names, ref boilingPoints, ref weights, ref numbers);

        void ICapeThermoCalculationRoutine.PropList(ref object props, IntPtr phases, IntPtr calculations) => props = GetPropList();

        void ICapeThermoEquilibriumServer.CalcEquilibrium(object material, string flashType, object props) =>
            Lend(Old + "CalcEquilibrium", material, false, flashType, props);
        object ICapeThermoEquilibriumServer.PropCheck(object material, string flashType, object props) =>
            Lend(Server + "PropCheck", material, false, flashType, props);

        void ICapeThermoEquilibriumServer.PropList(ref object flashTypes, ref object props, ref object phases, ref object calculations)
        {
            var lists = Call<object[]>(Server + "PropList");
            flashTypes = lists[0];
            props = lists[1];
            phases = lists[2];
            calculations = lists[3];
        }

        public object CreateMaterial() => Call("IPackageByName.CreateMaterial");

        object IPackageByName.GetConstPropList() => Script.Array(GetConstPropList());
        object IPackageByName.GetTDependentPropList() => Script.Array(GetTDependentPropList());
        object IPackageByName.GetPDependentPropList() => Script.Array(GetPDependentPropList());
        object IPackageByName.GetSinglePhasePropList() => Script.Array(GetSinglePhasePropList());
        object IPackageByName.GetTwoPhasePropList() => Script.Array(GetTwoPhasePropList());
        object IPackageByName.GetUniversalConstantList() => Script.Array(GetUniversalConstantList());
        object IPackageByName.GetPropList() => Script.Array(GetPropList());
        object IPackageByName.PropCheck(object material, object props) => Script.Array(PropCheck(material, props));
        object IPackageByName.GetCompoundConstant(object props, object ids) => Call(Compounds + "GetCompoundConstant", props, ids);

        void IPackageByName.GetTDependentProperty(object props, double temperature, object ids, ref object values) =>
            values = Script.Array(Call(Compounds + "GetTDependentProperty", props, temperature, ids));
        void IPackageByName.GetPDependentProperty(object props, double pressure, object ids, ref object values) =>
            values = Script.Array(Call(Compounds + "GetPDependentProperty", props, pressure, ids));

        void IPackageByName.GetCompoundList(
            ref object ids, ref object formulae, ref object names, ref object boilingPoints, ref object weights, ref object numbers)
        {
            GetCompoundList(ref ids, ref formulae, ref names, ref boilingPoints, ref weights, ref numbers);
            Script.Arrays(ref ids, ref formulae, ref names);
            Script.Arrays(ref boilingPoints, ref weights, ref numbers);
        }

        void IPackageByName.GetPhaseList(ref object labels, ref object states, ref object keyCompounds)
        {
            GetPhaseList(ref labels, ref states, ref keyCompounds);
            Script.Arrays(ref labels, ref states, ref keyCompounds);
        }

        void IPackageByName.CalcAndGetLnPhi(string label, double temperature, double pressure, object moles, int flags,
            ref object lnPhi, ref object lnPhiDT, ref object lnPhiDP, ref object lnPhiDn)
        {
            CalcAndGetLnPhi(label, temperature, pressure, moles, flags, ref lnPhi, ref lnPhiDT, ref lnPhiDP, ref lnPhiDn);
            lnPhi = Script.Array(lnPhi);
            Script.Arrays(ref lnPhiDT, ref lnPhiDP, ref lnPhiDn);
        }
    }
}
