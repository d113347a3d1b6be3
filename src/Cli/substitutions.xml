<!-- Native code runs every library's initialiser at its start. PictureLibrary does this one's work when it is first needed. -->
<linker>
    <assembly fullname="NetVips">
        <type fullname="NetVips.ModuleInitializer">
            <method signature="System.Void Initialize()" body="stub" />
        </type>
    </assembly>
</linker>
