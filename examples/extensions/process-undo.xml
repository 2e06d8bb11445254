<?xml version="1.0" encoding="UTF-8"?>
<!-- What would taking back the commands at positions 11 and 12 change? -->
<ProcessUndo xmlns="urn:cirbus:1"
              xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Engineering</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-03T09:07:00Z</oa:CreationDateTime>
    <oa:BODID>5b0e7d52-6c1f-4a83-9d47-20c8f1a6e3b9</oa:BODID>
    <oa:UserArea>
      <Options dryRun="true"/>
    </oa:UserArea>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Process/>
    <Undo>
      <Commands from="11" to="12"/>
    </Undo>
  </DataArea>
</ProcessUndo>
