<?xml version="1.0" encoding="UTF-8"?>
<!-- The spare pump has been sold. -->
<CancelEntries xmlns="http://www.openoandm.org/xml/CIR/BOD/"
               xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>ERP</oa:LogicalID>
      <oa:ConfirmationCode>Always</oa:ConfirmationCode>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:11:00Z</oa:CreationDateTime>
    <oa:BODID>f1269a4f-0668-523e-97fe-c9e97f925069</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Cancel/>
    <DeleteEntries xmlns="http://www.openoandm.org/xml/CIR/">
      <EntryIdentifier>
        <RegistryID>Plant</RegistryID>
        <CategoryID>Equipment</CategoryID>
        <CategorySourceID>Site</CategorySourceID>
        <EntryIDInSource>10004799</EntryIDInSource>
        <EntrySourceID>ERP</EntrySourceID>
      </EntryIdentifier>
    </DeleteEntries>
  </DataArea>
</CancelEntries>
