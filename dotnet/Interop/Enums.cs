using System.Runtime.InteropServices;

namespace CAPEOPEN100
{
    [Guid("678C0B02-7D66-11D2-A67D-00105A42887F")]
    public enum CapeParamType
    {
        CAPE_REAL = 0,
        CAPE_INT = 1,
        CAPE_OPTION = 2,
        CAPE_BOOLEAN = 3,
        CAPE_ARRAY = 4,
    }

    [Guid("678C0B03-7D66-11D2-A67D-00105A42887F")]
    public enum CapeParamMode
    {
        CAPE_INPUT = 0,
        CAPE_OUTPUT = 1,
        CAPE_INPUT_OUTPUT = 2,
    }

    [Guid("678C0B04-7D66-11D2-A67D-00105A42887F")]
    public enum CapeValidationStatus
    {
        CAPE_NOT_VALIDATED = 0,
        CAPE_INVALID = 1,
        CAPE_VALID = 2,
    }

    [Guid("678C0B06-7D66-11D2-A67D-00105A42887F")]
    public enum CapePortType
    {
        CAPE_MATERIAL = 0,
        CAPE_ENERGY = 1,
        CAPE_INFORMATION = 2,
        CAPE_ANY = 3,
    }

    [Guid("678C0B05-7D66-11D2-A67D-00105A42887F")]
    public enum CapePortDirection
    {
        CAPE_INLET = 0,
        CAPE_OUTLET = 1,
        CAPE_INLET_OUTLET = 2,
    }

    [Guid("678C0B01-7D66-11D2-A67D-00105A42887F")]
    public enum CapeErrorInterfaceHR
    {
        ECapeUnknownHR = unchecked((int)0x80040501),
        ECapeDataHR = unchecked((int)0x80040502),
        ECapeLicenceErrorHR = unchecked((int)0x80040503),
        ECapeBadCOParameterHR = unchecked((int)0x80040504),
        ECapeBadArgumentHR = unchecked((int)0x80040505),
        ECapeInvalidArgumentHR = unchecked((int)0x80040506),
        ECapeOutOfBoundsHR = unchecked((int)0x80040507),
        ECapeImplementationHR = unchecked((int)0x80040508),
        ECapeNoImplHR = unchecked((int)0x80040509),
        ECapeLimitedImplHR = unchecked((int)0x8004050A),
        ECapeComputationHR = unchecked((int)0x8004050B),
        ECapeOutOfResourcesHR = unchecked((int)0x8004050C),
        ECapeNoMemoryHR = unchecked((int)0x8004050D),
        ECapeTimeOutHR = unchecked((int)0x8004050E),
        ECapeFailedInitialisationHR = unchecked((int)0x8004050F),
        ECapeSolvingErrorHR = unchecked((int)0x80040510),
        ECapeBadInvOrderHR = unchecked((int)0x80040511),
        ECapeInvalidOperationHR = unchecked((int)0x80040512),
        ECapePersistenceHR = unchecked((int)0x80040513),
        ECapeIllegalAccessHR = unchecked((int)0x80040514),
        ECapePersistenceNotFoundHR = unchecked((int)0x80040515),
        ECapePersistenceSystemErrorHR = unchecked((int)0x80040516),
        ECapePersistenceOverflowHR = unchecked((int)0x80040517),
        ECapeOutsideSolverScopeHR = unchecked((int)0x80040518),
        ECapeHessianInfoNotAvailableHR = unchecked((int)0x80040519),
        ECapeThrmPropertyNotAvailableHR = unchecked((int)0x8004051A),
    }
}

namespace CAPEOPEN110
{
    public enum eCapePhaseStatus
    {
        CAPE_UNKNOWNPHASESTATUS = 0,
        CAPE_ATEQUILIBRIUM = 1,
        CAPE_ESTIMATES = 2,
    }
}
