// Thermodynamics, version 1.1. The order of members is the vtable's.
using System.Runtime.InteropServices;

namespace CAPEOPEN110
{
    [ComImport, Guid("678C0A9B-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeThermoMaterial
    {
        [DispId(1)] void ClearAllProps();
        [DispId(2)] void CopyFromMaterial([In, MarshalAs(UnmanagedType.IDispatch)] ref object source);
        [DispId(3)] [return: MarshalAs(UnmanagedType.IDispatch)] object CreateMaterial();
        [DispId(4)] void GetOverallProp(string property, string basis, [In, Out] ref object results);
        [DispId(5)] void GetOverallTPFraction(
            [In, Out] ref double temperature, [In, Out] ref double pressure, [In, Out] ref object composition);
        [DispId(6)] void GetPresentPhases([In, Out] ref object phaseLabels, [In, Out] ref object phaseStatus);
        [DispId(7)] void GetSinglePhaseProp(
            string property, string phaseLabel, string basis, [In, Out] ref object results);
        [DispId(8)] void GetTPFraction(
            string phaseLabel, [In, Out] ref double temperature, [In, Out] ref double pressure,
            [In, Out] ref object composition);
        [DispId(9)] void GetTwoPhaseProp(
            string property, object phaseLabels, string basis, [In, Out] ref object results);
        [DispId(10)] void SetOverallProp(string property, string basis, object values);
        [DispId(11)] void SetPresentPhases(object phaseLabels, object phaseStatus);
        [DispId(12)] void SetSinglePhaseProp(string property, string phaseLabel, string basis, object values);
        [DispId(13)] void SetTwoPhaseProp(string property, object phaseLabels, string basis, object values);
    }

    [ComImport, Guid("678C0A9D-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeThermoCompounds
    {
        // Delivers the values that it has even when it fails, which needs the HRESULT itself.
        [DispId(1), PreserveSig] int GetCompoundConstant(
            object props, object compIds, out object propVals);
        [DispId(2)] void GetCompoundList(
            [In, Out] ref object compIds, [In, Out] ref object formulae, [In, Out] ref object names,
            [In, Out] ref object boilTemps, [In, Out] ref object molwts, [In, Out] ref object casnos);
        [DispId(3)] object GetConstPropList();
        [DispId(4)] int GetNumCompounds();
        // Delivers the values that it has even when it fails, which needs the HRESULT itself.
        [DispId(5), PreserveSig] int GetPDependentProperty(
            object props, double pressure, object compIds, [In, Out] ref object propVals);
        [DispId(6)] object GetPDependentPropList();
        // Delivers the values that it has even when it fails, which needs the HRESULT itself.
        [DispId(7), PreserveSig] int GetTDependentProperty(
            object props, double temperature, object compIds, [In, Out] ref object propVals);
        [DispId(8)] object GetTDependentPropList();
    }

    [ComImport, Guid("678C0A9E-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeThermoPhases
    {
        [DispId(1)] int GetNumPhases();
        [DispId(2)] object GetPhaseInfo(string phaseLabel, string phaseAttribute);
        [DispId(3)] void GetPhaseList(
            [In, Out] ref object phaseLabels, [In, Out] ref object stateOfAggregation,
            [In, Out] ref object keyCompoundId);
    }

    [ComImport, Guid("678C0A9F-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeThermoPropertyRoutine
    {
        [DispId(1)] void CalcAndGetLnPhi(
            string phaseLabel, double temperature, double pressure, object moleNumbers, int fFlags,
            [In, Out] ref object lnPhi, [In, Out] ref object lnPhiDT, [In, Out] ref object lnPhiDP,
            [In, Out] ref object lnPhiDn);
        [DispId(2)] void CalcSinglePhaseProp(object props, string phaseLabel);
        [DispId(3)] void CalcTwoPhaseProp(object props, object phaseLabels);
        [DispId(4)] bool CheckSinglePhasePropSpec(string property, string phaseLabel);
        [DispId(5)] bool CheckTwoPhasePropSpec(string property, object phaseLabels);
        [DispId(6)] object GetSinglePhasePropList();
        [DispId(7)] object GetTwoPhasePropList();
    }

    [ComImport, Guid("678C0AA0-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeThermoEquilibriumRoutine
    {
        [DispId(1)] void CalcEquilibrium(object specification1, object specification2, string solutionType);
        [DispId(2)] bool CheckEquilibriumSpec(object specification1, object specification2, string solutionType);
    }

    [ComImport, Guid("678C0AA1-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeThermoUniversalConstant
    {
        [DispId(1)] object GetUniversalConstant(string constantId);
        [DispId(2)] object GetUniversalConstantList();
    }

    [ComImport, Guid("678C0A9C-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeThermoMaterialContext
    {
        [DispId(1)] void SetMaterial([MarshalAs(UnmanagedType.IDispatch)] object material);
        [DispId(2)] void UnsetMaterial();
    }

    [ComImport, Guid("678C0AA2-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeThermoPropertyPackageManager
    {
        [DispId(1)] object GetPropertyPackageList();
        [DispId(2)] [return: MarshalAs(UnmanagedType.IDispatch)] object GetPropertyPackage(string PackageName);
    }

    [ComImport, Guid("678C09B6-7D66-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ECapeThrmPropertyNotAvailable { }
}
