<?xml version="1.0" encoding="UTF-8"?>
<!-- Nor is the registry for trials. This one asks for no reply. -->
<CancelRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>ERP</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:13:00Z</oa:CreationDateTime>
    <oa:BODID>c4c00c8f-2393-527b-ad9f-cb3a4fe5f564</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Cancel/>
    <DeleteRegistry xmlns="http://www.openoandm.org/xml/CIR/">
      <RegistryID>Trials</RegistryID>
    </DeleteRegistry>
  </DataArea>
</CancelRegistry>
