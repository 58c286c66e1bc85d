// Thermodynamics, version 1.0. The order of members is the vtable's.
using System.Runtime.InteropServices;

namespace CAPEOPEN100
{
    [ComImport, Guid("678C0994-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeThermoMaterialObject
    {
        [DispId(1)] object ComponentIds { get; }
        [DispId(2)] object PhaseIds { get; }
        [DispId(3)] object GetUniversalConstant(object props);
        [DispId(4)] object GetComponentConstant(object props, object compIds);
        [DispId(5)] void CalcProp(object props, object phases, string calcType);
        [DispId(6)] object GetProp(string property, string phase, object compIds, string calcType, string basis);
        [DispId(7)] void SetProp(
            string property, string phase, object compIds, string calcType, string basis, object values);
        [DispId(8)] void CalcEquilibrium(string flashType, object props);
        [DispId(9)] void SetIndependentVar(object indVars, object values);
        [DispId(10)] object GetIndependentVar(object indVars);
        [DispId(11)] object PropCheck(object props);
        [DispId(12)] object AvailableProps();
        [DispId(13)] void RemoveResults(object props);
        [DispId(14)] [return: MarshalAs(UnmanagedType.IDispatch)] object CreateMaterialObject();
        [DispId(15)] [return: MarshalAs(UnmanagedType.IDispatch)] object Duplicate();
        [DispId(16)] object ValidityCheck(object props);
        [DispId(17)] object GetPropList();
        [DispId(18)] int GetNumComponents();
    }
}
