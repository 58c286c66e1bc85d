// Parameters and their specifications. The order of members is the vtable's.
using System.Runtime.InteropServices;

namespace CAPEOPEN100
{
    [ComImport, Guid("678C09A0-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeParameter
    {
        [DispId(1)] object Specification { [return: MarshalAs(UnmanagedType.IDispatch)] get; }
        [DispId(2)] object value { get; set; }
        [DispId(3)] CapeValidationStatus ValStatus { get; }
        [DispId(4)] CapeParamMode Mode { get; set; }
        [DispId(5)] bool Validate([In, Out] ref string message);
        [DispId(6)] void Reset();
    }

    [ComImport, Guid("678C099C-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeParameterSpec
    {
        [DispId(1)] CapeParamType Type { get; }
        [DispId(2)] object Dimensionality { get; }
    }

    [ComImport, Guid("678C099D-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeRealParameterSpec
    {
        [DispId(1)] double DefaultValue { get; }
        [DispId(2)] double LowerBound { get; }
        [DispId(3)] double UpperBound { get; }
        [DispId(4)] bool Validate(double value, [In, Out] ref string message);
    }

    [ComImport, Guid("678C099E-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeIntegerParameterSpec
    {
        [DispId(1)] int DefaultValue { get; }
        [DispId(2)] int LowerBound { get; }
        [DispId(3)] int UpperBound { get; }
        [DispId(4)] bool Validate(int value, [In, Out] ref string message);
    }

    [ComImport, Guid("678C099F-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeOptionParameterSpec
    {
        [DispId(1)] string DefaultValue { get; }
        [DispId(2)] object OptionList { get; }
        [DispId(3)] bool RestrictedToList { get; }
        [DispId(4)] bool Validate(string value, [In, Out] ref string message);
    }

    [ComImport, Guid("678C09A8-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeBooleanParameterSpec
    {
        [DispId(1)] bool DefaultValue { get; }
        [DispId(2)] bool Validate(bool value, [In, Out] ref string message);
    }

    [ComImport, Guid("678C09A9-0093-11D2-A67D-00105A42887F"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface ICapeArrayParameterSpec
    {
        [DispId(1)] int NumDimensions { get; }
        [DispId(2)] object Size { get; }
        [DispId(3)] object ItemsSpecifications { get; }
        [DispId(4)] object Validate(object value, [In, Out] ref object message);
    }
}
