<!-- PureHDF reaches these by reflection, so the native compiler must be told of them. -->
<Directives>
    <Application>
        <Assembly Name="System.Private.CoreLib">
            <Type Name="System.Byte" MarshalStructure="Required All" />
            <Type Name="System.Single" MarshalStructure="Required All" />
            <Type Name="System.Double" MarshalStructure="Required All" />
            <Type Name="System.Runtime.CompilerServices.RuntimeHelpers">
                <Method Name="IsReferenceOrContainsReferences" Dynamic="Required All">
                    <GenericArgument Name="System.Byte, System.Private.CoreLib" />
                </Method>
                <Method Name="IsReferenceOrContainsReferences" Dynamic="Required All">
                    <GenericArgument Name="System.Single, System.Private.CoreLib" />
                </Method>
                <Method Name="IsReferenceOrContainsReferences" Dynamic="Required All">
                    <GenericArgument Name="System.Double, System.Private.CoreLib" />
                </Method>
                <Method Name="IsReferenceOrContainsReferences" Dynamic="Required All">
                    <GenericArgument Name="System.String, System.Private.CoreLib" />
                </Method>
            </Type>
        </Assembly>
        <Assembly Name="PureHDF">
            <Type Name="PureHDF.H5NativeWriter">
                <Method Name="InternalEncodeDataset" Dynamic="Required All">
                    <GenericArgument Name="System.Double[], System.Private.CoreLib" />
                    <GenericArgument Name="System.Double, System.Private.CoreLib" />
                </Method>
                <Method Name="InternalEncodeDataset" Dynamic="Required All">
                    <GenericArgument Name="System.String[], System.Private.CoreLib" />
                    <GenericArgument Name="System.String, System.Private.CoreLib" />
                </Method>
            </Type>
            <Type Name="PureHDF.VOL.Native.NativeDataset">
                <Method Name="ReadCoreLevel1_Generic" Dynamic="Required All">
                    <GenericArgument Name="System.Single[], System.Private.CoreLib" />
                    <GenericArgument Name="System.Single, System.Private.CoreLib" />
                </Method>
                <Method Name="ReadCoreLevel1_Generic" Dynamic="Required All">
                    <GenericArgument Name="System.Double[], System.Private.CoreLib" />
                    <GenericArgument Name="System.Double, System.Private.CoreLib" />
                </Method>
                <Method Name="ReadCoreLevel1_Generic" Dynamic="Required All">
                    <GenericArgument Name="System.String[], System.Private.CoreLib" />
                    <GenericArgument Name="System.String, System.Private.CoreLib" />
                </Method>
            </Type>
            <Type Name="PureHDF.VOL.Native.DatatypeMessage">
                <Method Name="GetTypeInfoForTopLevelUnmanagedMemory" Dynamic="Required All">
                    <GenericArgument Name="System.Double, System.Private.CoreLib" />
                </Method>
                <Method Name="GetDecodeInfoForUnmanagedMemory" Dynamic="Required All">
                    <GenericArgument Name="System.Single, System.Private.CoreLib" />
                </Method>
                <Method Name="GetDecodeInfoForUnmanagedMemory" Dynamic="Required All">
                    <GenericArgument Name="System.Double, System.Private.CoreLib" />
                </Method>
            </Type>
        </Assembly>
    </Application>
</Directives>
