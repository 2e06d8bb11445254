<?xml version="1.0" encoding="UTF-8"?>
<!-- The drafts are no longer needed. -->
<CancelCategory xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>ERP</oa:LogicalID>
      <oa:ConfirmationCode>Always</oa:ConfirmationCode>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:12:00Z</oa:CreationDateTime>
    <oa:BODID>44005274-6cb3-5ae4-8366-0f3c80a5da1f</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Cancel/>
    <DeleteCategory xmlns="http://www.openoandm.org/xml/CIR/">
      <RegistryID>Trials</RegistryID>
      <CategoryID>Drafts</CategoryID>
      <CategorySourceID>Site</CategorySourceID>
    </DeleteCategory>
  </DataArea>
</CancelCategory>
