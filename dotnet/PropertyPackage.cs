using System;
using System.Runtime.InteropServices;
using CapeBridge.Interop;
using CAPEOPEN100;
using CAPEOPEN110;

namespace CapeBridge
{
    /// <summary>
    /// A Python property package for Thermo 1.1 and 1.0. It is also its own manager and thermo system, which list
    /// this one package. See capebridge/bridge/property_package.py.
    /// </summary>
    [ClassInterface(ClassInterfaceType.None), ComDefaultInterface(typeof(ICapeThermoPropertyPackageManager))]
    public class PropertyPackage : ThermoComponent,
        ICapeUtilities, IPersistStream, IPersistStreamInit, ICapeThermoPropertyPackageManager, ICapeThermoSystem,
        ICapeThermoMaterialContext, ICapeThermoCompounds, ICapeThermoPhases, ICapeThermoPropertyRoutine,
        ICapeThermoEquilibriumRoutine, ICapeThermoUniversalConstant, ICapeThermoPropertyPackage, ICustomQueryInterface
    {
        const string Old = "ICapeThermoPropertyPackage.";

        PropertyPackage() { }

        protected PropertyPackage(string settingsKey) : base(nameof(PropertyPackage), settingsKey) { }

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
    }
}
