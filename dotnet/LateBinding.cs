// An object has one IDispatch but many interfaces, and a script cannot ask for another.
// Each of these repeats an object's main interface, slot for slot and DISPID for DISPID,
// and then adds the members of its other interfaces, so that all are found by name.
using System.Runtime.InteropServices;
using CAPEOPEN100;

namespace CapeBridge
{
    [Guid("3B0F5E1C-7A42-4C8D-9E61-52D7A0C4B101"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface IUnitByName
    {
        [DispId(1)] object ports { [return: MarshalAs(UnmanagedType.IDispatch)] get; }
        [DispId(2)] CapeValidationStatus ValStatus { get; }
        [DispId(3)] void Calculate();
        [DispId(4)] bool Validate([In, Out] ref string message);

        [DispId(101)] string ComponentName { get; set; }
        [DispId(102)] string ComponentDescription { get; set; }
        [DispId(103)] object parameters { [return: MarshalAs(UnmanagedType.IDispatch)] get; }
        [DispId(104)] object simulationContext { [param: MarshalAs(UnmanagedType.IDispatch)] set; }
        [DispId(105)] void Initialize();
        [DispId(106)] void Terminate();
        [DispId(107), PreserveSig] int Edit();
        [DispId(108)] object reports { get; }
        [DispId(109)] string selectedReport { get; set; }
        [DispId(110)] void ProduceReport([In, Out] ref string message);
    }

    [Guid("3B0F5E1C-7A42-4C8D-9E61-52D7A0C4B102"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface IPortByName
    {
        [DispId(1)] CapePortType portType { get; }
        [DispId(2)] CapePortDirection direction { get; }
        [DispId(3)] object connectedObject { [return: MarshalAs(UnmanagedType.IDispatch)] get; }
        [DispId(4)] void Connect([MarshalAs(UnmanagedType.IDispatch)] object objectToConnect);
        [DispId(5)] void Disconnect();

        [DispId(101)] string ComponentName { get; }
        [DispId(102)] string ComponentDescription { get; }
    }

    [Guid("3B0F5E1C-7A42-4C8D-9E61-52D7A0C4B103"), InterfaceType(ComInterfaceType.InterfaceIsDual)]
    public interface IParameterByName
    {
        [DispId(1)] object Specification { [return: MarshalAs(UnmanagedType.IDispatch)] get; }
        [DispId(2)] object value { get; set; }
        [DispId(3)] CapeValidationStatus ValStatus { get; }
        [DispId(4)] CapeParamMode Mode { get; set; }
        [DispId(5)] bool Validate([In, Out] ref string message);
        [DispId(6)] void Reset();

        [DispId(101)] string ComponentName { get; }
        [DispId(102)] string ComponentDescription { get; }
        [DispId(103)] CapeParamType Type { get; }
        [DispId(104)] object Dimensionality { get; }
        [DispId(105)] object DefaultValue { get; }
        [DispId(106)] object LowerBound { get; }
        [DispId(107)] object UpperBound { get; }
        [DispId(108)] object OptionList { get; }
        [DispId(109)] bool RestrictedToList { get; }
    }
}
