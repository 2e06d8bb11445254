<?xml version="1.0" encoding="UTF-8"?>
<!-- The pump's warranty has run out. A Cancel gets a reply only if ConfirmationCode asks for one. -->
<CancelProperties xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                  xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>ERP</oa:LogicalID>
      <oa:ConfirmationCode>Always</oa:ConfirmationCode>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:10:00Z</oa:CreationDateTime>
    <oa:BODID>8707bf18-6371-5f35-a0a8-2bdf7ce8a2d9</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Cancel/>
    <DeleteProperties xmlns="http://www.openoandm.org/xml/CIR/">
      <PropertyIdentifier>
        <RegistryID>Plant</RegistryID>
        <CategoryID>Equipment</CategoryID>
        <CategorySourceID>Site</CategorySourceID>
        <EntryIDInSource>10004711</EntryIDInSource>
        <EntrySourceID>ERP</EntrySourceID>
        <PropertyID>Warranty</PropertyID>
      </PropertyIdentifier>
    </DeleteProperties>
  </DataArea>
</CancelProperties>
